"""The reasons behind a decision: conflicts, why, frontiers, comparisons, stress tests and scenarios."""

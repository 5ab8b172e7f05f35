"""Reading input sheets from files of every supported kind, and writing files safely."""

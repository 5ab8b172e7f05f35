"""The sheets that Explain adds. A plain solve is spared loading them."""

from __future__ import annotations

from collections.abc import Iterator

from capbudget_core.analysis.explanation import Explanation
from capbudget_core.methods.result import Result
from capbudget_core.report.blocks import Sheet
from capbudget_core.report.compare_sheet import compare_sheet
from capbudget_core.report.frontier_sheet import frontier_sheet
from capbudget_core.report.stress_sheet import stress_sheet
from capbudget_core.report.why_sheet import why_sheet


def reason_sheets(result: Result, explanation: Explanation) -> Iterator[Sheet]:
    yield why_sheet(result, explanation)
    yield frontier_sheet(result, explanation.frontier)
    yield compare_sheet(result, explanation.comparison)
    yield stress_sheet(result, explanation.stress)

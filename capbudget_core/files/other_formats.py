"""Input sheets from .xls, .xlsb and .ods files.

python-calamine reads the values, but gives errors and formulas with no result as blanks, and drops formats.
Each file is therefore scanned first for those, and for its true size, which calamine allocates in full.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from python_calamine import CalamineWorkbook

from capbudget_core.files import scans
from capbudget_core.files.scans import Scan
from capbudget_core.workbook import schema
from capbudget_core.workbook.grid import Grid, Percent, Sheets

_SCANNERS: dict[str, Callable[[Path], dict[str, Scan]]] = {
    ".xls": scans.scan_xls,
    ".xlsb": scans.scan_xlsb,
    ".ods": scans.scan_ods,
}


def read_other(path: Path, kind: str) -> Sheets:
    scanned = _SCANNERS[kind](path)
    with CalamineWorkbook.from_path(path) as book:
        inputs = [name for name in book.sheet_names if schema.sheet_named(name)]
        return Sheets(tuple(_grid(book, name, scanned[name]) for name in inputs), tuple(book.sheet_names))


def _grid(book: CalamineWorkbook, name: str, scan: Scan) -> Grid:
    sheet = book.get_sheet_by_name(name)
    grid = Grid.of(name, sheet.to_python(skip_empty_area=False))
    for (row, column), cell in scan.unusable.items():
        grid.put(row, column, cell)
    for row, column in scan.percent:
        if isinstance(number := grid.get(row, column), float):
            grid.put(row, column, Percent(number))
    grid.hidden = scan.hidden
    grid.merged = scan.merged
    return grid

"""An XlsxWriter worksheet that takes and writes plain cells in a third of the time.

With a thousand projects, XlsxWriter's own way takes longer than the search. This leans on its private
methods, so a test holds the two to the same file.
"""

from __future__ import annotations

from functools import cache
from math import isfinite
from typing import Any

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_letters = cache(xl_col_to_name)
_ROWS, _COLUMNS, _SURELY_FITS = 2**20, 2**14, 16_000


def numbered(look: Any) -> Any:
    """The format, with the number by which a QuickSheet's cells refer to it."""
    look._get_xf_index()
    return look


class QuickSheet(Worksheet):  # type: ignore[misc]
    """A plain cell is kept as its XML from the address on, so no chart can read it.

    Cells are given by row and column, never as "A1". Only they have formats, which are `numbered`.
    """

    def write_number(self, row: int, column: int, number: float, look: Any = None) -> None:
        if row < _ROWS and column < _COLUMNS and isfinite(number):
            style = f' s="{look.xf_index}"' if look else ""
            self.table[row][column] = f"{style}><v>{number:.16G}</v></c>"
        else:
            self._write_number(row, column, number, look)

    def write_string(self, row: int, column: int, text: str, look: Any = None) -> None:
        if row < _ROWS and column < _COLUMNS and len(text) < _SURELY_FITS:
            style, index = (
                f' s="{look.xf_index}"' if look else "",
                self.str_table._get_shared_string_index(text),
            )
            self.table[row][column] = f'{style} t="s"><v>{index}</v></c>'
        else:
            self._write_string(row, column, text, look)

    def write_blank(self, row: int, column: int, _: None, look: Any) -> None:
        if row < _ROWS and column < _COLUMNS and look:
            self.table[row][column] = f' s="{look.xf_index}"/>'

    def _assemble_xml_file(self) -> None:
        """Each row of plain cells is first joined into one, since XlsxWriter is slow to visit them."""
        columns: set[int] = set()
        for row, cells in self.table.items():
            columns.update(cells)
            end = f'{row + 1}"'
            plain = [
                f'<c r="{_letters(n)}{end}{cell}' for n in sorted(cells) if type(cell := cells[n]) is str
            ]
            if plain and len(plain) == len(cells):
                first = min(cells)
                self.table[row] = {first: "".join(plain).removeprefix(f'<c r="{_letters(first)}{end}')}
        if columns:
            rows = [row for row, cells in self.table.items() if cells]
            self._check_dimensions(min(rows), min(columns))
            self._check_dimensions(max(rows), max(columns))
        super()._assemble_xml_file()

    def _calculate_spans(self) -> None:
        """Spans are a hint that the format leaves optional."""

    def _write_cell(self, row: int, column: int, cell: Any) -> None:
        if isinstance(cell, str):
            self.fh.write(f'<c r="{_letters(column)}{row + 1}"{cell}')
        else:
            super()._write_cell(row, column, cell)

"""A sheet's table, read cell by cell into values, with every fault noted rather than raised."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import TypeVar

import numpy as np

from capbudget_core.errors import Place, column_letters
from capbudget_core.plan.fuzzy import Array
from capbudget_core.plan.reading import ColumnRead, RowSkipped
from capbudget_core.reading.formats.grid import Cell, Grid, Scaled, Unusable
from capbudget_core.reading.tables import cells, layout, numerals, units
from capbudget_core.reading.tables.findings import Findings
from capbudget_core.reading.tables.kinds import Choice, Column, Number, Sheet
from capbudget_core.reading.tables.units import NO_UNIT, Unit
from capbudget_core.wording import choices, listing, nearest, quoted, resembling, suggestion

T = TypeVar("T")


class Table:
    """An absent sheet is a table with no rows. `readable` is False if the header is missing or incomplete."""

    def __init__(self, sheet: Sheet, grid: Grid | None, findings: Findings) -> None:
        self.sheet, self.grid, self.findings = sheet, grid or Grid(sheet.name), findings
        self._stated = findings.stated if sheet.open_ended else {}
        self.header_row = layout.find_header(self.grid, sheet, self._stated) or 0
        header = self.grid.row(self.header_row)
        self.headers = {number: cells.shown(cell) for number, cell in header.items()}
        self.columns = layout.match_columns(header, sheet, self._stated)
        self.others = {n: text for n, text in self.headers.items() if n not in self.columns.values()}
        self._covered = layout.unmerged(self.grid, self.header_row)
        self._marks: dict[int, set[str]] = {}
        self._peeked: dict[int, Array] = {}
        self._units_row = 0
        self._notes: list[int] = []
        self.readable = not self.grid.rows or self._check_header()
        self.rows = self._data_rows() if self.readable else []
        findings.mark_sources.append(lambda: {m for c in self.amount_columns for m in self.marks(c)})

    def number_of(self, column: Column | int) -> int:
        return column if isinstance(column, int) else self.columns.get(column.name, 0)

    def place(self, row: int, column: Column | int) -> Place:
        return self.grid.place(row, self.number_of(column))

    def header_place(self, column: Column | int) -> Place:
        return self.place(self.header_row, column)

    def stated(self, column: int) -> str | None:
        """The role that the user gave the column."""
        return layout.stated_role(self.headers[column], self._stated) if self._stated else None

    def how_to_state(self, column: int, role: str) -> str:
        flag = quoted(f"{units.shortest(self.headers[column], self.headers.values())}={role}")
        return f'mark it "{role}" on a sheet Columns, or run with --column {flag}'

    def describe(self, column: int, role: str, *notes: str) -> None:
        """Record what the column was taken for."""
        found = ColumnRead(
            self.header_place(column),
            self.grid.own_headers.get(column, self.headers[column]),
            role,
            "; ".join(filter(None, notes)),
        )
        self.findings.columns[self.sheet.name, column] = found

    def unit(self, column: Column | int) -> Unit:
        """The unit that the column's header, or the row of units under it, states."""
        number = self.number_of(column)
        below = cells.shown(self.grid.get(self._units_row, number))
        return units.split(self.headers.get(number, ""))[1] or units.unit_of(below)

    def money_unit(self, column: Column | int) -> Unit:
        """For a column of money, a title such as "All amounts in $000" will do as well."""
        return self.unit(column) or self._title_unit

    @cached_property
    def _title_unit(self) -> Unit:
        outside = [*(row for row in self.grid.rows if row < self.header_row), *self._notes]
        texts = (cell for row in outside for cell in self.grid.rows[row].values() if isinstance(cell, str))
        return next(filter(None, map(units.stated_in, texts)), NO_UNIT)

    def peek(self, column: int) -> Array:
        """A column's numbers, row by row, for judging its role. Anything else is 0, and no fault."""
        if column not in self._peeked:
            found = (layout.rough_amount(self.cell(row, column)) for row in self.rows)
            self._peeked[column] = np.fromiter(found, float, len(self.rows))
        return self._peeked[column]

    def holds_words(self, column: int) -> bool:
        """Whether the column is filled, and with nothing like a number."""
        filled = (cell for row in self.rows if (cell := self.cell(row, column)) is not None)
        first = next(filled, None)
        return first is not None and all(map(layout.is_wording, itertools.chain([first], filled)))

    def cell(self, row: int, column: Column | int) -> Cell:
        number = self.number_of(column)
        if self._covered and (row, number) in self._covered:
            return self._covered[row, number]
        return self.grid.get(row, number)

    def cells_in(self, row: int, columns: Iterable[int]) -> list[Cell]:
        if self._covered:
            return [self.cell(row, column) for column in columns]
        return list(map(self.grid.rows[row].get, columns))

    def fault(self, row: int, column: Column | int, message: str) -> None:
        self.findings.fault(self.place(row, column), message)

    def filled(self, row: int, column: Column) -> bool:
        """Whether the cell holds anything. A blank in a required column is a fault."""
        is_filled = self.cell(row, column) is not None
        if column.required and not is_filled:
            self.fault(row, column, f'"{column.name}" is blank. {column.hint} Fill it in, or clear the row.')
        return is_filled

    def text(self, row: int, column: Column) -> str:
        if isinstance(cell := self.cell(row, column), str):
            return cells.text(cell)
        return (self.read(row, column, cells.text) or "") if self.filled(row, column) else ""

    def read(self, row: int, column: Column | int, parse: Callable[[Cell], T]) -> T | None:
        """The parsed cell; None if it is blank or faulty."""
        cell = self.cell(row, column)
        try:
            return None if cell is None else parse(cell)
        except ValueError as error:
            self.fault(row, column, str(error))
            return None

    def choice(self, row: int, column: Column) -> str | None:
        kind = column.kind
        assert isinstance(kind, Choice)
        return (
            self.read(row, column, lambda cell: cells.choice(cell, kind))
            if self.filled(row, column)
            else None
        )

    def numbers(
        self, row: int, column: Column | int, kind: Number, unit: Unit = NO_UNIT
    ) -> numerals.Values | None:
        """`unit` is the one that the cell's plain numbers are in, and that any such as 8M are put into."""
        found = self.read(row, column, lambda cell: self.parse_numbers(cell, column, kind, unit))
        if found and isinstance(self.cell(row, column), str | Scaled):
            self.grid.understood[row, self.number_of(column)] = found
        return found

    def parse_numbers(
        self, cell: Cell, column: Column | int, kind: Number, unit: Unit = NO_UNIT
    ) -> numerals.Values:
        number = self.number_of(column)
        return cells.numbers(cell, kind, lambda: self._decimal_mark(number, str(cell)), unit.scale)

    def number(
        self, row: int, column: Column, kind: Number | None = None, unit: Unit = NO_UNIT
    ) -> float | None:
        demanded = kind or column.kind
        assert isinstance(demanded, Number)
        found = self.numbers(row, column, demanded, unit) if self.filled(row, column) else None
        return float(found[0]) if found else None

    def texts(self, column: int) -> Iterable[str]:
        return (cell for row in self.rows if isinstance(cell := self.cell(row, column), str))

    def marks(self, column: int) -> set[str]:
        if column not in self._marks:
            self._marks[column] = {mark for text in self.texts(column) if (mark := numerals.evidence(text))}
        return self._marks[column]

    @property
    def amount_columns(self) -> list[int]:
        """The columns whose text, where it looks like a number, is one: not IDs or project lists."""
        declared = [c for c in self.sheet.columns if isinstance(c.kind, Number) or c.name == "Value"]
        return [*map(self.number_of, declared), *(self.others if self.sheet.open_ended else ())]

    def _decimal_mark(self, column: int, text: str) -> str | None:
        if self.findings.stated_mark:
            return self.findings.stated_mark
        marks = self.marks(column) or self.findings.marks
        # Where commas part the values, a point is the decimal mark. One quoted comma alone could be a slip.
        if not marks and self.grid.delimiter == "," and (numerals.COMMA not in text or self._often_grouped):
            return numerals.POINT
        return next(iter(marks)) if len(marks) == 1 else None

    @cached_property
    def _often_grouped(self) -> bool:
        texts = (text for column in self.amount_columns for text in self.texts(column))
        grouped = (text for text in texts if numerals.COMMA in text and layout.amounts(text))
        return len(list(itertools.islice(grouped, 2))) > 1

    def twins(self, column: int) -> list[int]:
        """The other columns under the same header."""
        key = cells.key(self.headers[column])
        return [other for other, text in self.headers.items() if other != column and cells.key(text) == key]

    def refuse_twins(self, column: int) -> None:
        for first, second in (sorted((column, twin)) for twin in self.twins(column)):
            message = (
                f'"{self.headers[first]}" also heads column {column_letters(first)}. Rename one of the two.'
            )
            self.fault(self.header_row, second, message)

    def _check_header(self) -> bool:
        required = [column.name for column in self.sheet.columns if column.required]
        missing = [name for name in required if name not in self.columns]
        if missing:
            row = self.header_row or min(self.grid.rows)
            seen = {cells.shown(cell): n for n, cell in self.grid.row(row).items()}
            near = nearest(missing[0], [text for text, n in seen.items() if n not in self.columns.values()])
            remedy = f'Is "{near}" meant?' if near else "Add it, or rename the sheet if it is not an input."
            names = listing([f'"{name}"' for name in missing])
            self.fault(row, seen.get(near or "", 1), f"the header row needs {names}. {remedy}")
            return False
        for number in self.columns.values():
            self.refuse_twins(number)
        for number in self.others:
            self._check_other(number)
        return True

    def _check_other(self, number: int) -> None:
        """A misspelt header must not pass as a column of the user's own."""
        header, place = self.others[number], self.header_place(number)
        absent = [column.name for column in self.sheet.columns if column.name not in self.columns]
        below = [self.grid.get(row, number) for row in self.grid.rows if row > self.header_row]
        near = nearest(header, absent)
        if (
            isinstance(cell := self.grid.get(self.header_row, number), Unusable)
            and not self.sheet.spare_headers
        ):
            self.findings.fault(place, cell.fault)
        elif self.sheet.open_ended:
            if near and not self.stated(number) and self._could_be(near, below):
                self.findings.doubt(
                    place, f'"{header}" is read as a column of your own. Did you mean "{near}"?'
                )
        elif near or resembling(header, absent, 0.8):
            remedy = suggestion(
                header, absent, f"This sheet takes {choices(absent)}; rename it to one, or to Note."
            )
            self.findings.fault(place, f'there is no column "{header}". {remedy}')
        elif any(isinstance(cell, float) for cell in below):
            self.findings.doubt(place, f'the numbers under "{header}" are not used.')

    def _could_be(self, name: str, filled: list[Cell]) -> bool:
        """A "Plant" column of towns is no misspelt Plan."""
        kind = next(column.kind for column in self.sheet.columns if column.name == name)
        with suppress(ValueError):
            for cell in filled:
                if cell is not None and isinstance(kind, Choice):
                    cells.choice(cell, kind)
            return True
        return False

    def _data_rows(self) -> list[int]:
        grid, header = self.grid, self.grid.rows.get(self.header_row)
        read = set(self.headers if self.sheet.open_ended else self.columns.values())
        rows = [
            row
            for row, filled in sorted(grid.rows.items())
            if row > self.header_row and filled != header and not read.isdisjoint(filled)
        ]
        self._notes = layout.note_rows(grid, rows)
        rows = self.skipping(rows, self._notes, "a note")
        named = [c for c in self.sheet.columns[:2] if not isinstance(c.kind, Number) and c.name != "Value"]
        if rows and layout.is_units_row(grid, rows[0], [self.number_of(column) for column in named]):
            self._units_row = rows[0]
            rows = self.skipping(rows, rows[:1], "a row of units")
        if self.sheet.open_ended and rows and layout.is_years_row(grid, rows[0], self.number_of(named[0])):
            rows = self.skipping(rows, rows[:1], "a second row of the header", quietly=True)
        if self.sheet.open_ended:
            rows = self._without_workings(self.without_totals(rows))
        hidden = [str(self.place(row, 0).row) for row in rows if row in grid.hidden]
        if hidden:
            message = f"hidden or filtered rows were read like the others: {listing(hidden)}."
            self.findings.doubt(self.place(0, 0), message)
        return rows

    def _without_workings(self, rows: list[int]) -> list[int]:
        key = self.number_of(self.sheet.columns[0])
        own = [self.number_of(c) for c in self.sheet.columns if isinstance(c.kind, Number)] or list(
            self.others
        )
        found = layout.workings(self.grid, rows, key, own)
        for row in found:
            if label := cells.shown(self.cell(row, key)):
                message = (
                    f'"{label}" is taken for your own workings, and is not used. '
                    "If it is a project, rename it."
                )
                self.findings.doubt(self.place(row, key), message)
        return self.skipping(rows, found, "your own workings under the table", quietly=True)

    def without_totals(self, rows: list[int], is_entry: Callable[[int], bool] = lambda _: False) -> list[int]:
        """`is_entry` spares a row about something that is itself called Total."""
        totals = layout.total_rows(self.grid, rows, self.number_of(self.sheet.columns[0]), is_entry)
        return self.skipping(rows, list(totals), "a Total row")

    def skipping(self, rows: list[int], skipped: list[int], what: str, quietly: bool = False) -> list[int]:
        for row in skipped:
            self.findings.skipped.append(RowSkipped(self.place(row, 0), what))
            if not quietly:
                self.findings.warn(self.place(row, 0), f"skipped as {what}.")
        left_out = set(skipped)
        return [row for row in rows if row not in left_out]

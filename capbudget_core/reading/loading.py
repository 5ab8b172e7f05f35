"""The way in: a workbook in the standard form or with the user's own table, to a checked problem."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from capbudget_core.errors import Fault, InputError, refusal
from capbudget_core.plan.problem import ProjectStatus
from capbudget_core.reading.choices import NONE, Choices
from capbudget_core.reading.formats.csv_folder import csv_files
from capbudget_core.reading.formats.grid import Grid, Sheets, Source
from capbudget_core.reading.formats.opening import opened
from capbudget_core.reading.meaning.roles import LINK_ROLES
from capbudget_core.reading.own.questions import UnansweredError, command_so_far, named, which_budget
from capbudget_core.reading.sheets import schema
from capbudget_core.reading.sheets.budgets import Costs, UnplacedError, put_budgets
from capbudget_core.reading.sheets.editing import Grids, findings_for, has_rows, ours_among, setting_cell
from capbudget_core.reading.sheets.flags import budgets_of, with_choices
from capbudget_core.reading.sheets.loaded import LoadedProblem
from capbudget_core.reading.sheets.read_columns import is_columns_sheet
from capbudget_core.reading.sheets.reader import read_problem
from capbudget_core.reading.tables import cells, layout
from capbudget_core.reading.tables.findings import Findings
from capbudget_core.wording import counted, suggestion

_MOST_ALIKE, _MOST_FAULTS = 3, 20


def load_path(
    path: Path, chosen: Choices = NONE, method: str | None = None, called: str = ""
) -> LoadedProblem:
    """`called` is the file's name in messages, if not its path."""
    if path.is_file() and not (chosen or called) and _is_one_of_several(path):
        raise refusal(
            str(path), "this is one sheet of several. Give the folder that holds Projects.csv and the others."
        )
    with opened(path, _known_headers) as source:
        if not source.names:
            raise refusal(
                str(path), "there is no sheet or CSV file here. Give a workbook, or a CSV file of projects."
            )
        problem = load_source(source, chosen, method, called or str(path))
    return replace(problem, source=replace(problem.source, path=path.absolute()))


def _is_one_of_several(path: Path) -> bool:
    is_sheet = path.suffix.lower() == ".csv" and schema.sheet_named(path.stem) is not None
    return is_sheet and sum(bool(schema.sheet_named(file.stem)) for file in csv_files(path.parent)) > 1


def load_source(
    source: Source, chosen: Choices = NONE, method: str | None = None, book: str = "BOOK"
) -> LoadedProblem:
    """`book` is what to call it in a command that a message prints."""
    watched = _Remembering(source)
    problem = _loaded(watched, chosen, method, book)
    used = {problem.source.own_sheet, *(column.place.sheet for column in problem.reading.columns)}
    found = [grid for name, grid in watched.found.items() if name in used or schema.sheet_named(name)]
    return replace(problem, source=replace(problem.source, as_found=tuple(found)))


class _Remembering:
    """A source that keeps the sheets which were read from it in full."""

    def __init__(self, source: Source) -> None:
        self.source, self.names, self.found = source, source.names, dict[str, Grid]()

    def read(self, names: Sequence[str], last_row: float = math.inf) -> list[Grid]:
        grids = self.source.read(names, last_row)
        self.found |= {grid.name: grid for grid in grids if last_row == math.inf}
        return grids


def _loaded(source: Source, chosen: Choices, method: str | None, book: str) -> LoadedProblem:
    read = input_grids(source)
    standard, own = (partial(way, source, read, chosen, method, book) for way in (_standard, _own))
    grids = with_choices(ours_among(read), chosen)
    if setting_cell(grids.get(schema.SETTINGS), schema.PROJECTS_SHEET)[0] is not None:
        return own()
    projects = next((grid for grid in read if schema.sheet_named(grid.name) is schema.PROJECTS), None)
    if projects is None:
        return own()
    first, *second = (own if is_own else standard for is_own in _ways(projects, grids, chosen))
    try:
        return first()
    except InputError:
        for other in second:
            with suppress(InputError):
                return other()
        if first is own and _has_our_headers(projects, grids) and not chosen.budgets:
            standard()
        raise


def _ways(projects: Grid, grids: Grids, chosen: Choices) -> tuple[bool, ...]:
    """Whether a sheet called Projects is read as the user's own table; a second answer is the fallback."""
    stated = findings_for(grids).stated.values()
    if any(role in (*LINK_ROLES, *ProjectStatus) for role in stated):
        return (True,)
    others = [sheet for sheet in schema.SHEETS if sheet not in (schema.PROJECTS, schema.SETTINGS)]
    if has_rows(grids, schema.PROJECTS) and not any(has_rows(grids, sheet) for sheet in others):
        return (True,) if chosen.budgets else (True, False)
    return (
        (False,) if _has_our_headers(projects, grids) and has_rows(grids, schema.PROJECTS) else (False, True)
    )


def _has_our_headers(projects: Grid, grids: Grids) -> bool:
    stated = findings_for(grids).stated
    found = layout.match_columns(
        projects.row(layout.find_header(projects, schema.PROJECTS, stated) or 0), schema.PROJECTS, stated
    )
    elsewhere = has_rows(grids, schema.CASH_FLOWS) or has_rows(grids, schema.FUZZY)
    return schema.ID.name in found and (schema.NPV.name in found or elsewhere)


def _standard(
    source: Source, read: list[Grid], chosen: Choices, method: str | None, book: str
) -> LoadedProblem:
    for grid in (grid for grid in read if grid.widths):
        header = layout.find_header(grid, schema.sheet_named(grid.name) or schema.PROJECTS)
        for row in layout.overlong_rows(grid, header, grid.rows) if header else ():
            raise refusal(f"{grid.name} row {row}", layout.split_field_fault(grid))
    if not chosen:
        return read_problem(Sheets(tuple(read), source.names), method)
    present = {sheet: grid for grid in reversed(read) if (sheet := schema.sheet_named(grid.name))}
    grids, findings = with_choices(present, chosen), Findings()
    if chosen.budgets:
        maximise = cells.shown(setting_cell(grids.get(schema.SETTINGS), schema.MAXIMISE)[0])
        try:
            put_budgets(
                grids, budgets_of(chosen), [], Costs(grids, findings_for(grids).stated, maximise), findings
            )
        except UnplacedError as error:
            questions = [which_budget(error.options, dict(chosen.budgets)[""])]
            command = command_so_far(book, chosen, questions)
            raise UnansweredError(
                error.budget.place, "it is not clear what this limits.", questions, command
            ) from None
    if findings.faults:
        raise InputError(findings.faults)
    twins = [grid for grid in read if grid not in present.values()]
    return read_problem(Sheets((*grids.values(), *twins), source.names, reading=findings.reading()), method)


def _own(source: Source, read: list[Grid], chosen: Choices, method: str | None, book: str) -> LoadedProblem:
    from capbudget_core.reading.own.workbook import own_sheets

    grids = with_choices(ours_among(read), chosen)
    cell, place = setting_cell(grids.get(schema.SETTINGS), schema.PROJECTS_SHEET)
    wanted = cells.shown(cell) or (grids[schema.PROJECTS].name if has_rows(grids, schema.PROJECTS) else "")
    sheet = next((name for name in source.names if cells.key(name) == cells.key(wanted)), "")
    if wanted and not sheet:
        remedy = suggestion(wanted, source.names, f"The sheets are {named(source.names, 20)}.")
        raise InputError([Fault(place, f'there is no sheet "{wanted}". {remedy}')])
    try:
        return read_problem(own_sheets(source, grids, chosen, book, sheet), method)
    except InputError as error:
        error.faults = tuple(_condensed(error.faults))
        raise


def _condensed(faults: Sequence[Fault]) -> list[Fault]:
    """A long list is usually one slip many times over, so each kind is shown a few times and then counted."""
    alike: dict[str, list[Fault]] = defaultdict(list)
    for fault in faults:
        alike[re.sub(r'"[^"]*"|[\d.,]+', "", fault.message)].append(fault)
    shown = []
    for group in alike.values():
        shown += group[:_MOST_ALIKE]
        if rest := group[_MOST_ALIKE:]:
            shown.append(
                rest[0]
                if len(rest) == 1
                else Fault(
                    rest[0].place,
                    f"likewise, here and in {counted(len(rest) - 1, 'more cell')}, to {rest[-1].place.cell}.",
                )
            )
    if len(shown) > _MOST_FAULTS:
        shown[_MOST_FAULTS:] = [
            Fault(shown[_MOST_FAULTS].place, "there are more faults from here on. Mend those above first.")
        ]
    return shown


def input_grids(source: Source) -> list[Grid]:
    """The sheets that have one of our names."""
    return source.read([name for name in source.names if _is_input(source, name)])


def _is_input(source: Source, name: str) -> bool:
    sheet = schema.sheet_named(name)
    if sheet is schema.COLUMNS:
        with suppress(InputError):
            return is_columns_sheet(source.read([name], layout.MOST_TITLES + 1)[0])
        return False
    return sheet is not None


def _known_headers(name: str, row: list[str]) -> int:
    sheet = schema.sheet_named(name) or schema.PROJECTS
    return (
        len(layout.match_columns(dict(enumerate(row, 1)), sheet))
        if len(row) > 1 or schema.sheet_named(name)
        else 0
    )

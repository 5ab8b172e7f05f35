"""What one cell means as text, as a choice or as a number. A cell that does not fit raises ValueError."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import TypeGuard

from capbudget_core.reading.formats import limits
from capbudget_core.reading.formats.grid import Cell, Percent, Scaled, Unusable
from capbudget_core.reading.tables import numerals
from capbudget_core.reading.tables.kinds import ESTIMATE, Choice, Number, loose_key
from capbudget_core.wording import choices, name_key, nearest, tidy

# A rate shown with a percent sign is believed up to here; 10 in a percent cell is still a slip.
_HIGHEST_RATE = 3


def shown(cell: Cell) -> str:
    """The cell as tidy text: 1 and 1.0 are both "1"."""
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Percent):
        return f"{cell * 100:.12g}%"
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, Unusable):
        return cell.shown
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return "" if cell is None else str(cell)


@functools.lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What two spellings of a user's ID, label or header share."""
    return re.sub(r"^(\d+)\.0+$", r"\1", name_key(text))


def text(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        raise ValueError(cell.fault)
    return shown(cell)


def choice(cell: Cell, kind: Choice) -> str:
    typed = text(cell)
    for spelling, option in [*((option, option) for option in kind.options), *kind.synonyms.items()]:
        if loose_key(spelling) == loose_key(typed):
            return option
    near = nearest(typed, kind.options)
    guess = f'Did you mean "{near}"? ' if near else ""
    raise ValueError(f'"{typed}" is not one of the choices. {guess}Use {choices(kind.options)}.')


def numbers(
    cell: Cell,
    kind: Number,
    decimal_mark: Callable[[], str | None] = lambda: None,
    scale: float | None = None,
) -> numerals.Values:
    """One number, or for a fuzzy cell the two to four values of a range.

    `scale` is the unit that the numbers are wanted in: under "$m", 8M is 8.
    """
    if isinstance(cell, str):
        found = numerals.parse(cell, decimal_mark)
    elif isinstance(cell, float):
        found = (cell,)
    elif isinstance(cell, date | time | timedelta):
        raise ValueError(
            f"this is a date or time ({shown(cell)}) where a number belongs. Format the cell as a number "
            "and type it again."
        )
    else:
        raise ValueError(f"{text(cell) or 'a blank'} is not a number. Type a number.")
    if scale:
        found = tuple(value / scale if isinstance(value, Scaled) else value for value in found)
    if len(found) > 1:
        if not kind.fuzzy:
            raise ValueError(f'"{shown(cell)}" is a range, but this cell takes one number.')
        if len(found) > 4 or list(found) != sorted(found):
            raise ValueError(f'"{shown(cell)}" must be three or four values that rise from left to right.')
    for value in found:
        check(value, kind)
    return found


def is_plain_estimate(cell: Cell, kind: Number) -> TypeGuard[float]:
    """Whether `numbers` would give it back as it is. Most cells are such, and can skip its checks."""
    return type(cell) is float and kind is ESTIMATE and abs(cell) <= limits.MAGNITUDE


def check(value: float, kind: Number) -> None:
    if not abs(value) <= limits.MAGNITUDE:
        raise ValueError(
            f"{value:g} is past the limit of {limits.MAGNITUDE:g}. For no limit, leave it blank."
        )
    if (
        kind.share
        and value >= 1
        and not (kind.high == 1 and (value == 1 or isinstance(value, Percent)))
        and not (kind.high == math.inf and isinstance(value, Percent) and value < _HIGHEST_RATE)
    ):
        raise ValueError(
            f"{value:g} would mean {value:.0%}. If you mean {value:g}%, type {value:g}% or {value / 100:g}."
        )
    within = kind.low <= value <= kind.high and not (kind.above_low and value == kind.low)
    if not within or (kind.whole and not float(value).is_integer()):
        raise ValueError(f"{shown(value)} is not allowed here. Type {kind.demand}.")

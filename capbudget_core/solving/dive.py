"""Settling the large projects first, where the relaxation takes a part of one.

Until then the prices are those of a portfolio that cannot be had. They mislead a beam, and their bound is too
loose to fix anything by reduced cost.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from capbudget_core.clock import Clock
from capbudget_core.solving.model import Fix
from capbudget_core.solving.relaxation import Relaxation
from capbudget_core.solving.root import Root
from capbudget_core.solving.simplex import Simplex

# A project is large if it is worth this share of the bound.
_LARGE, _DEEPEST = 0.04, 6


@dataclass(frozen=True)
class Dive:
    """No schedule that follows the `fixes` before one, and goes against it, beats that one's `other_bounds`.

    None that follows them all beats `last_bound`.
    """

    fixes: list[Fix]
    other_bounds: list[float]
    last_bound: float

    @property
    def bound(self) -> float:
        return max([self.last_bound, *self.other_bounds])

    def forced(self, cutoff: float) -> list[Fix]:
        """The fixes that every schedule worth over `cutoff` must follow."""
        pairs = zip(self.fixes, self.other_bounds, strict=True)
        return [fix for fix, _ in itertools.takewhile(lambda pair: pair[1] <= cutoff, pairs)]


def dive(root: Root, clock: Clock) -> Dive:
    """Fix the largest split project in or out, as the bound is higher, until no large one is split."""
    relaxed, simplex = root.relaxed, None
    program, large = relaxed.program, _LARGE * abs(relaxed.bound)
    sizes = np.abs(program.gain) * (program.variable < len(root.model.variables))
    fixes: list[Fix] = []
    other_bounds: list[float] = []
    while len(fixes) < _DEEPEST and program.whole.all():
        split = sizes * (np.abs(relaxed.point - 0.5) < 0.499)
        if split.max(initial=0) <= large:
            break
        column, simplex = int(split.argmax()), simplex or Simplex(program, clock)
        sides = [simplex.relax(relaxed.program.with_fixed(column, value)) for value in (0, 1)]
        chosen = _bound(sides[1]) > _bound(sides[0])
        if (better := sides[chosen]) is None:
            break
        relaxed = better
        fixes.append(Fix(int(program.variable[column]), chosen))
        other_bounds.append(_bound(sides[not chosen]))
    return Dive(fixes, other_bounds, relaxed.bound)


def _bound(relaxed: Relaxation | None) -> float:
    return -math.inf if relaxed is None else relaxed.bound

"""The root of the search: the whole model as a matrix, and its linear relaxation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from capbudget_core.clock import Clock
from capbudget_core.plan.fuzzy import Array
from capbudget_core.plan.schedule import Schedule
from capbudget_core.solving import simplex
from capbudget_core.solving.linear import Linear
from capbudget_core.solving.model import Fix, Model
from capbudget_core.solving.program import Program
from capbudget_core.solving.relaxation import Relaxation


@dataclass(frozen=True, eq=False)
class Root:
    """`full` has every variable, and the relaxation's program only those that are not fixed."""

    model: Model
    full: Program
    relaxed: Relaxation

    @staticmethod
    def of(model: Model, objective: Linear, clock: Clock) -> Root | None:
        """None if not even parts of projects fit."""
        full = Program.of(model, objective).propagated()
        program = full.presolved() if full else None
        relaxed = simplex.relax(program, clock) if program else None
        return Root(model, full, relaxed) if full and relaxed else None

    def with_fixes(self, fixes: Iterable[Fix], objective: Linear, clock: Clock) -> Root | None:
        model = self.model.copy()
        model.fixes += fixes
        return Root.of(model, objective, clock)

    def schedule(self, point: Array) -> Schedule:
        """For a point of the relaxation's program."""
        return schedule_at(self.model, self.full, self.relaxed.program, point)


def schedule_at(model: Model, full: Program, presolved: Program, point: Array) -> Schedule:
    values = full.lower.copy()
    values[presolved.variable] = point
    return model.variables.schedule(values[: len(model.variables)])

"""Of equally good schedules, the one that waits least."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from capbudget_core.clock import Clock
from capbudget_core.plan.problem import Settings
from capbudget_core.plan.schedule import Schedule
from capbudget_core.solving.linear import Linear
from capbudget_core.solving.model import Model
from capbudget_core.solving.resolution import hold, least_gain, tie
from capbudget_core.solving.search import maximise


def soonest(
    model: Model, aims: Sequence[Linear], schedule: Schedule, settings: Settings, clock: Clock
) -> Schedule:
    """With a Gap, to find the least waiting would take a proof, so projects are only moved one at a time."""
    model = model.copy()
    for aim in aims:
        reached = model.evaluate(aim, schedule)
        hold(model, aim, reached)
    # Seeking value, and not the least waiting, lets the bound on value settle most choices.
    floor = reached - tie(model, aims[-1]) - least_gain(model, aims[-1])
    while True:
        schedule = _each_sooner(model, schedule)
        if settings.gap or not schedule.delay.any():
            return schedule
        sooner = model.copy()
        sooner.at_most(model.variables.waiting, int(schedule.delay.sum()) - 1)
        found = maximise(sooner, aims[-1], settings, clock, earlier=aims[:-1], floor=floor).schedule
        if found is None:
            return schedule
        schedule = found


def _each_sooner(model: Model, schedule: Schedule) -> Schedule:
    for project in np.flatnonzero(schedule.delay).tolist():
        amount = float(schedule.amount[project])
        earlier = (schedule.changed(project, amount, delay) for delay in range(schedule.delay[project]))
        schedule = next((moved for moved in earlier if _allowed(model, moved)), schedule)
    return schedule


def _allowed(model: Model, schedule: Schedule) -> bool:
    """The last row, on value, is the one that nearly every move breaks."""
    return model.evaluate(model.rows[-1].excess, schedule) <= 0 and not model.broken(schedule)

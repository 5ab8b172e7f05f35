"""Several aims in turn, when time cuts an early one short."""

import pytest

from books import problem, settings
from capbudget_core.clock import Clock
from capbudget_core.methods.goals import priority_goals
from capbudget_core.solving import search
from capbudget_core.solving.outcome import Outcome, Status

# One project fits. A and C miss the first goal by 0.2, and B meets it. B and C are level on the second.
BOOK = {
    "Projects": [
        ["ID", "NPV", "Cost", "Jobs", "Homes"],
        ["A", 10, 5, 8, 1],
        ["B", 20, 5, 10, 5],
        ["C", 30, 5, 8, 5],
    ],
    "Resources": [["Resource", "Available"], ["Cost", 5]],
    "Goals": [
        ["Measure", "Direction", "Target", "Tolerance", "Priority"],
        ["Jobs", "At least", 10, 10, 1],
        ["Homes", "At least", 10, 10, 2],
    ],
    "Settings": settings(Method="Priority goals"),
}


@pytest.mark.parametrize(("bounds", "stage", "gap"), [((0, -0.4), 1, 0.2), ((0, -0.5), 0, 0)])
def test_what_a_later_stage_gains_for_an_unproven_one_is_kept_and_counted(monkeypatch, bounds, stage, gap):
    plan, maximise = problem(BOOK), search.maximise
    formulation = priority_goals(plan)
    nothing = formulation.solve(Clock.lasting(60)).schedule.changed(1, 0, 0)
    stages = iter(zip((nothing.changed(0, 1, 0), nothing.changed(1, 1, 0)), bounds, strict=True))

    def cut_short(model, objective, *rest):
        for schedule, bound in stages:
            return Outcome(Status.FEASIBLE, schedule, model.evaluate(objective, schedule), bound)
        return maximise(model, objective, *rest)

    monkeypatch.setattr(search, "maximise", cut_short)
    outcome = formulation.solve(Clock.lasting(60))
    assert plan.ids(outcome.chosen) == ["B"]
    assert (outcome.status, outcome.stage, outcome.gap) == (Status.FEASIBLE, stage, pytest.approx(gap))

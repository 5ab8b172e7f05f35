"""Incumbents that take no solver: the relaxation rounded, a dive, and beam searches of growing width."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from capbudget_core.clock import Clock
from capbudget_core.solving.beam import Beam, beam_search
from capbudget_core.solving.dive import dive
from capbudget_core.solving.incumbent import Incumbent
from capbudget_core.solving.root import Root

QUICK_BEAMS = (Beam(80, 200), Beam(250, 300))
# Solvers are slow to fill many budgets with projects that can wait. Several beams do better than a wide one.
_QUICK_BEAMS_WITH_STARTS = (Beam(60, 200), *(Beam(core, 8_000) for core in range(70, 170, 15)))
_WIDE_BEAMS = (Beam(50, 3_000), Beam(70, 12_000))
# An incumbent that is short of the bound by this share of it suggests that the dive went the wrong way.
_FAR = 0.01
# Threads that take turns at the interpreter over small arrays are slower than one after the other.
_NARROW = threading.Lock()


def quick_look(incumbent: Incumbent, root: Root, clock: Clock) -> Root:
    """The root that is returned leaves out only schedules that are worth no more than the cut-off."""
    relaxed, variables = root.relaxed, root.model.variables
    rounded = np.floor(relaxed.point + 1e-6)
    incumbent.offer(root.schedule(np.where(relaxed.program.whole, rounded, relaxed.point)))
    if variables.has_shares:  # A project of which a part fits need not be dropped.
        incumbent.offer(root.schedule(np.where(relaxed.point > 1e-6, 1.0, 0.0)))
    groups = variables.groups(relaxed.program.variable)
    beams = QUICK_BEAMS if np.bincount(groups).max(initial=0) <= 1 else _QUICK_BEAMS_WITH_STARTS
    # The first is brief, and is what gives every task a portfolio when time is short.
    root = _first_look(beams[:1], incumbent, root, clock.whole_run())
    for beam in beams[1:]:
        # A later one pays only where even more projects than its core are undecided.
        if (np.abs(root.relaxed.reduced_cost) <= root.relaxed.bound - incumbent.cutoff).sum() > beam.core:
            search_with([beam], incumbent, root, clock)
    return root


def _first_look(beams: Sequence[Beam], incumbent: Incumbent, root: Root, clock: Clock) -> Root:
    if incumbent.is_proven:
        return root
    path = dive(root, clock)
    incumbent.bound = min(incumbent.bound, path.bound)
    settled = root.with_fixes(path.fixes, incumbent.objective, clock) if path.fixes else root
    with _NARROW:
        if settled is not None:
            search_with(beams, incumbent, settled, clock)
        if settled is not root and incumbent.bound - incumbent.value > _FAR * abs(incumbent.bound):
            search_with(beams, incumbent, root, clock)
    forced = path.forced(incumbent.cutoff)
    if forced == path.fixes:
        return settled or root
    return (root.with_fixes(forced, incumbent.objective, clock) if forced else None) or root


def wide_look(incumbent: Incumbent, root: Root, clock: Clock) -> None:
    search_with(_WIDE_BEAMS, incumbent, root, clock)


def search_with(beams: Sequence[Beam], incumbent: Incumbent, root: Root, clock: Clock) -> None:
    program = root.relaxed.program
    for beam in beams if len(program.gain) and program.whole.all() else ():
        if incumbent.is_proven:
            return
        point = beam_search(root.relaxed, root.model.variables.groups(program.variable), beam, clock)
        if point is not None:
            incumbent.is_good = True
            incumbent.offer(root.schedule(point))

"""One thread at a time for work on small arrays.

NumPy lets go of the interpreter at every step, and threads that hand it back and forth that often are slower
than one after the other. Never wait for another thread during a turn.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_TURN, _own = threading.Lock(), threading.local()


@contextmanager
def taking_turn() -> Iterator[None]:
    with _TURN:
        _own.has_turn = True
        try:
            yield
        finally:
            _own.has_turn = False


@contextmanager
def letting_others_run() -> Iterator[None]:
    """For a long step outside the interpreter. It does nothing in a thread whose turn it is not."""
    had_turn = getattr(_own, "has_turn", False)
    if had_turn:
        _TURN.release()
    try:
        yield
    finally:
        if had_turn:
            _TURN.acquire()

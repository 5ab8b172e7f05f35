"""Solve one workbook on one core, and print the seconds that were not spent inside CBC or HiGHS."""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy

from capbudget_core.job import Job
from capbudget_core.output import default_output
from capbudget_core.solving import engines


def main(book: Path) -> None:
    inside: list[float] = []

    def clocked(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: object) -> Any:
            began = time.perf_counter()
            result = function(*arguments)
            inside.append(time.perf_counter() - began)
            return result

        return call

    os.environ["CAPBUDGET_CORES"] = "1"
    engines._run, highspy.Highs.run = clocked(engines._run), clocked(highspy.Highs.run)
    started = time.perf_counter()
    Job(book, default_output(book)).run()
    print(json.dumps(time.perf_counter() - started - sum(inside)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

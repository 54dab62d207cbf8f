"""The facts from simulating a schedule. The kernels are loaded only when that is asked for."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from rcpsp_cli import InputError, Record
from rcpsp_reports.wording import when

Runs = Annotated[int, Meta(ge=0, le=1_000_000)]
Seed = Annotated[int, Meta(ge=0)]


def simulated(record: Record, runs: int, seed: int) -> dict[str, str]:
    if not runs:
        return {}
    problem = record.problem
    if not record.schedule:
        raise InputError(
            f"{record.instance}: there is no schedule to simulate. Run rcpsp solve first."
        )
    if not any(mode.duration_range for activity in problem.activities for mode in activity.modes):
        raise InputError(
            f"{record.instance}: no duration is uncertain, so there is nothing to simulate. "
            "Add the columns duration_low and duration_high."
        )
    from rcpsp_reports.simulation import finishes

    ends = finishes(record, runs, seed)
    facts = {
        f"P{percent} finish": when(
            problem, int(np.percentile(ends, percent, method="inverted_cdf")), finish=True
        )
        for percent in (50, 90)
    }
    if problem.deadline is not None:
        facts["chance of meeting the deadline"] = f"{100 * (ends <= problem.deadline).mean():.1f} %"
    return facts | {"simulation": f"{runs:,} runs, seed {seed}"}

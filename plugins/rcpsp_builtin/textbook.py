"""The textbook problem, for components that keep no profile: they only follow what is running."""

from typing import NamedTuple

import numpy as np

from rcpsp_cli import Problem
from rcpsp_cli.plugin import Timing
from rcpsp_cli.toolkit import Search


def plain_links(problem: Problem, _: tuple[str, ...]) -> str | None:
    if (
        any(link.kind != "FS" or link.lag for link in problem.links)
        or any(resource.changes for resource in problem.resources)
        or any(problem.releases().values())
        or Timing(problem).features
    ):
        return (
            "it takes only finish-to-start links without lags, steady capacities, one calendar, "
            "and no release dates, constraints or progress. Leave it out."
        )
    return None


def few_resources(problem: Problem, _: tuple[str, ...]) -> str | None:
    """They must fit into one word."""
    limits = {r.name: r.peak for r in problem.resources if r.renewable}
    demands = (m.demands for activity in problem.activities for m in activity.modes)
    if (
        all(resource.limited for resource in problem.resources)
        and sum(int(peak).bit_length() + 1 for peak in limits.values()) < 63
        and not any(peak % 1 or not peak for peak in limits.values())
        and not any(x % 1 for own in demands for name, x in own.items() if name in limits)
    ):
        return None
    return "it takes only about ten resources, with limits, in whole amounts. Leave it out."


class Lanes(NamedTuple):
    """All resources in one word. A demand fits while subtracting it leaves every guard bit set."""

    demand: np.ndarray  # [mode]
    capacity: int
    guards: int


def lanes(search: Search) -> Lanes:
    if "lanes" not in search.memo:
        instance = search.instance
        widths = np.array([int(c).bit_length() + 1 for c in instance.capacity], np.int64)
        units = 1 << (np.cumsum(widths) - widths)
        guards = int((units << (widths - 1)).sum())
        room = int(instance.capacity @ units) + guards
        search.memo["lanes"] = Lanes(instance.demand @ units, room, guards)
    return search.memo["lanes"]

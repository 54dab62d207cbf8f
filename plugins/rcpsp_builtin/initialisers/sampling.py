"""Initialisers that draw lists at random. The batch arrives with its modes, and random lists."""

import numpy as np

from rcpsp_cli.plugin import Amount
from rcpsp_cli.toolkit import Population, Search, order_by_priority


def random(search: Search, batch: Population) -> None:
    """Take any eligible activity with equal chance."""
    batch.order[:] = search.random(batch.size).order


def regenerate(search: Search, batch: Population) -> None:
    """Replace the lists with new ones from the search's initialisers."""
    batch.order[:] = search.initial(batch.size, batch.modes).order


def sample(search: Search, batch: Population, *, rule: str = "lft", noise: Amount = 0.2) -> None:
    """Follow a priority rule, blurred by `noise` times the range of its priorities."""
    same_modes = (batch.modes == batch.modes[0]).all()
    priorities = np.array(
        [search.priorities(rule, m) for m in batch.modes[: 1 if same_modes else None]]
    )
    spread = noise * (np.ptp(priorities) or 1)
    blurred = priorities + spread * search.rng.random(batch.order.shape)
    order_by_priority(search.instance, batch, blurred)

"""Lets a crossover or a mutation be a plain function on Python lists."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

from rcpsp_cli.kernels.population import Population
from rcpsp_cli.search.guard import numbers

if TYPE_CHECKING:
    from rcpsp_cli.search.search import Search


def one_at_a_time(function: Callable[..., list[int]]) -> Callable[..., None]:
    """Adapt `function(search, order)` or `function(search, mother, father)` to batches.

    It is given lists of its own, and returns the new list.
    """

    @wraps(function)
    def on_batch(search: "Search", *batches: Population, **parameters: Any) -> None:
        size = search.instance.size
        for row in range(batches[0].size):
            order = function(search, *(b.order[row].tolist() for b in batches), **parameters)
            batches[0].order[row] = numbers(order, (size,), f"a list of {size} activities", size)

    return on_batch

"""Our own default."""

from rcpsp_builtin.survival import admit
from rcpsp_cli.plugin import Amount, algorithm
from rcpsp_cli.toolkit import Search, order_by_time


@algorithm(
    "serial, actim, sample, mode-rule, tournament, peak, shift:moves=2, improver:rate=0.01, step",
    islands=True,
)
def auto(search: Search, *, population: int = 15, radius: Amount = 1.0) -> None:
    """Two populations, decoded in opposite directions, that feed each other."""
    instance = search.instance
    early = search.initial(population)
    search.evaluate(early)
    order_by_time(instance, early, True)
    late = early.copy()
    search.evaluate(late, due=0)
    order_by_time(instance, late, False)
    scale = radius * instance.size * instance.duration.mean()
    for generation in search.generations():
        backward = generation % 2 == 0
        parents, peers = (early, late) if backward else (late, early)
        children = search.cross(parents, search.select(parents, population))
        search.mutate(children)
        search.evaluate(children, due=0 if backward else None)
        search.improve(children)
        order_by_time(instance, children, not backward)
        admit(peers, children, scale * (1 - search.progress))
        search.renew(peers)

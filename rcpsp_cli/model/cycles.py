"""Parts the links into those that order the activities, and those that point back."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rcpsp_cli.model.problem import STANDARD, Link, Problem


def turned_round(link: Link) -> Link:
    """Its maximum lag, as the minimum that the successor imposes on the predecessor."""
    assert link.max_lag is not None
    kind = link.kind[::-1]
    return Link(link.successor, link.predecessor, kind, -link.max_lag, link.calendar or STANDARD)  # type: ignore[arg-type]


def split_links(problem: Problem) -> tuple[Sequence[Link], list[Link]]:
    """The links that an activity list follows, and as minimum lags, those that point back.

    The second are the maximum lags. In a network with cycles they are also the negative lags, which
    is how ProGen/max writes a maximum, and starts that are tied to each other.
    """
    forward: Sequence[Link] = problem.links
    back = [turned_round(link) for link in forward if link.max_lag is not None]
    general = all(link.kind == "SS" for link in forward)
    if (general or any(link.lag < 0 for link in forward)) and on_cycles(forward):
        back += [link for link in forward if link.lag < 0]
        forward = [link for link in forward if link.lag >= 0]
        if general and (tied := on_cycles(link for link in forward if not link.lag)):
            ties = {k for k in forward if not k.lag and {k.predecessor, k.successor} <= tied}
            back += [link for link in forward if link in ties]
            forward = [link for link in forward if link not in ties]
    return forward, back


def on_cycles(links: Iterable[Link]) -> set[str]:
    """The activities on a cycle, or between two."""
    pairs = [(link.predecessor, link.successor) for link in links]
    for _ in range(2):  # peel from the front, and then from the back
        followers, waiting = defaultdict(list), defaultdict[str, int](int)
        for one, other in pairs:
            followers[one].append(other)
            waiting[other] += 1
        free = [name for name in followers if not waiting[name]]
        for name in free:
            for other in followers[name]:
                waiting[other] -= 1
                free += [other] * (not waiting[other])
        pairs = [(other, one) for one, other in pairs if waiting[one]]
    return {name for pair in pairs for name in pair}

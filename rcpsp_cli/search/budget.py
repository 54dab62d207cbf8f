"""How much one search may spend, and how much it has."""

import math
from collections.abc import Callable

from rcpsp_cli.kernels.compiling import clock


class SearchOver(BaseException):
    """Ends a search from wherever it is. Not an `Exception`, so that no plugin swallows it."""


class Budget:
    def __init__(
        self,
        schedules: int | None,
        seconds: float | None,
        generations: int | None,
        interrupted: Callable[[], bool],
    ) -> None:
        self.schedules = schedules or math.inf
        self.time_limit = seconds or math.inf
        self.generations = math.inf if generations is None else generations
        self.interrupted = interrupted
        self.used = 0.0
        self.generation = 0
        self._began = clock()

    @property
    def seconds(self) -> float:
        return clock() - self._began

    @property
    def progress(self) -> float:
        """The share of the tightest limit that is used up."""
        counted = max(self.used / self.schedules, self.generation / (self.generations or 1))
        timed = self.seconds / self.time_limit
        # A generous time limit beside a count must not make the search depend on the clock.
        if timed < 0.25 and min(self.schedules, self.generations) < math.inf:
            timed = 0
        return min(1.0, max(counted, timed))

    def grant(self, wanted: int) -> int:
        """Book as many of the wanted passes as are left."""
        granted = int(min(wanted, self.schedules - self.used + 1e-9))
        self.used += granted
        return granted

    def is_out(self) -> bool:
        return self.seconds >= self.time_limit or self.interrupted()


def default_schedules(size: int, by_period: bool, plain_makespan: bool) -> int:
    """A number of schedules that takes a few seconds. It is a count, so that runs repeat."""
    microseconds = 4 + (0.04 * size + 1e-4 * size**2 if by_period else 0.15 * size + 1e-3 * size**2)
    affordable = 2.5e6 / microseconds / (1 if plain_makespan else 4)
    return int(max(30, min(affordable, 1000 + 30 * size**3)))

"""How a problem is to be solved."""

import math
import os
from typing import Any

from msgspec import Struct

from rcpsp_cli.messages import InputError


class Settings(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """The options of `solve`. With no algorithm, those of `improve`."""

    algorithm: str | None = "auto"
    operators: str = ""
    objective: str | None = None
    schedules: int | None = None
    time_limit: float | None = None
    generations: int | None = None
    seed: int = 0
    parameters: dict[str, Any] = {}

    def __post_init__(self) -> None:
        require_at_least("--schedules", self.schedules, 1)
        require_at_least("--generations", self.generations, 0)
        require_at_least("--seed", self.seed, 0)
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"--time-limit is {self.time_limit}. Give seconds above 0.")


def require_at_least(option: str, value: int | None, least: int) -> None:
    if value is not None and not least <= value < 2**62:
        raise InputError(f"{option} is {value}. Give a whole number from {least} to 10^18.")


def worker_count(wish: int | None) -> int:
    """The wish, or else the cores that this process may use."""
    require_at_least("--workers", wish, 1)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(wish or usable or 1, 61 if os.name == "nt" else 256)  # Windows waits on no more

"""Priority rules. Each gives every activity a number, and the highest goes first."""

import numpy as np

from rcpsp_builtin.initialisers.network import related
from rcpsp_cli.toolkit import Search, heads_and_tails


def rpw(search: Search, modes: np.ndarray) -> np.ndarray:
    """Greatest rank positional weight: its duration plus those of all its successors."""
    durations = search.instance.duration[modes]
    return durations + related(search, durations, later=True)


def ipw(search: Search, modes: np.ndarray) -> np.ndarray:
    """Least inverse positional weight: its duration plus those of all its predecessors."""
    durations = search.instance.duration[modes]
    return -durations - related(search, durations, later=False)


def mts(search: Search, modes: np.ndarray) -> np.ndarray:
    """Most total successors."""
    return related(search, np.ones(len(modes)), later=True)


def ltp(search: Search, modes: np.ndarray) -> np.ndarray:
    """Least total predecessors."""
    return -related(search, np.ones(len(modes)), later=False)


def lpt(search: Search, modes: np.ndarray) -> np.ndarray:
    """Longest duration."""
    return search.instance.duration[modes]


def sof(search: Search, modes: np.ndarray) -> np.ndarray:
    """Shortest operation first."""
    return -search.instance.duration[modes]


def lft(search: Search, modes: np.ndarray) -> np.ndarray:
    """Earliest latest finish time."""
    return heads_and_tails(search.instance, modes)[1]


def actim(search: Search, modes: np.ndarray) -> np.ndarray:
    """Longest path from its start to the end, which is the earliest latest start time."""
    return lft(search, modes) + search.instance.duration[modes]


def eft(search: Search, modes: np.ndarray) -> np.ndarray:
    """Earliest earliest finish time."""
    return -heads_and_tails(search.instance, modes)[0] - search.instance.duration[modes]


def mslk(search: Search, modes: np.ndarray) -> np.ndarray:
    """Minimum slack."""
    return lft(search, modes) - eft(search, modes)

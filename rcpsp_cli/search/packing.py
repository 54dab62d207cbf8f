"""Lays resources out as lanes of bits, and chooses the profile that suits a problem."""

import numpy as np

from rcpsp_cli.kernels import breakpoints, periods
from rcpsp_cli.kernels.instance import Profile

_MOST_CELLS = 4_000_000  # of the profile by period; beyond this it falls out of the cache


def make_profile(
    demand: np.ndarray, capacity: np.ndarray, longest: int, size: int, horizon: int, dated: bool
) -> Profile:
    """`capacity` has a row for each change: its time, then each resource. The last is the peak."""
    peaks = capacity[-1, 1:].tolist()
    # A backward pass may begin a horizon late, and a plugin's schedule twice that.
    length = (3 * horizon // periods.WINDOW + 3) * periods.WINDOW
    by_period = (
        len(capacity) == 1
        and not dated
        and longest <= periods.LONGEST
        and max(peaks, default=0).bit_length() < periods.WORD_BITS
    )
    if by_period:
        units, guards = _lanes(peaks, periods.WORD_BITS)
        by_period = length * len(guards) <= _MOST_CELLS
    if not by_period:
        units, guards = _lanes(peaks, breakpoints.WORD_BITS)
    blocks = -(-size // periods.WINDOW)
    table = _aligned(len(guards), length if by_period else periods.WINDOW)
    return Profile(
        by_period=by_period,
        guards=guards,
        lanes=units.copy(),
        demand=demand @ units,
        capacity=np.column_stack([capacity[:, 0], capacity[:, 1:] @ units + guards]),
        periods=table,
        # Placing an activity adds two steps at most, and moving it two more.
        steps=np.empty(
            (1 if by_period else 4 * size + len(capacity) + 4, 1 + len(guards)), np.int64
        ),
        queue=_aligned(len(guards), blocks * periods.WINDOW),
        agenda=np.zeros((periods.WINDOW, len(guards) + blocks), np.int64),
        extent=np.array([table.shape[1]], np.int64),
    )


def _lanes(peaks: list[int], word_bits: int) -> tuple[np.ndarray, np.ndarray]:
    """What one unit of each resource is in each word, and the guard bits of each word."""
    units = np.zeros((len(peaks), max(len(peaks), 1)), np.int64)
    guards, used = [0], 0
    for resource, peak in enumerate(peaks):
        width = peak.bit_length() + 1
        if used + width > word_bits:
            guards.append(0)
            used = 0
        units[resource, len(guards) - 1] = 1 << used
        used += width
        guards[-1] |= 1 << (used - 1)
    return units[:, : len(guards)], np.array(guards, np.int64)


def _aligned(words: int, length: int) -> np.ndarray:
    """A table whose blocks coincide with cache lines."""
    memory = np.zeros(words * length + periods.BLOCK, np.uint32)
    skip = -(memory.ctypes.data // memory.itemsize) % periods.BLOCK
    return memory[skip : skip + words * length].reshape(words, length)

"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014) on a one-word state.

Passing a NumPy generator into a kernel would cost more than several decodes.
"""

import numpy as np
from numpy.typing import NDArray

from rcpsp_cli.kernels.jit import helper

Dice = NDArray[np.uint64]


@helper
def _roll(dice: Dice) -> np.uint64:
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def uniform(dice: Dice) -> float:
    """A number from 0 up to, but not including, 1."""
    return float(_roll(dice) >> np.uint64(11)) / 2.0**53  # a double has 53 bits


@helper
def below(dice: Dice, limit: int) -> int:
    """A whole number from 0 up to, but not including, `limit`."""
    return int(uniform(dice) * limit)

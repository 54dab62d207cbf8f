"""The linear programme behind implied resources, by the simplex method.

Each solution starts from the last. scipy's `linprog` cannot, and importing it takes longer than
solving a small problem.
"""

import numpy as np

from rcpsp_cli.toolkit import kernel

_MOST_PIVOTS = 200


def heaviest_shares(
    rng: np.random.Generator, together: np.ndarray, weights: np.ndarray
) -> list[np.ndarray]:
    """For each row of weights: the shares with the greatest weighted sum, at most 1 in each set."""
    sets, size = together.shape
    limits = 1 + 1e-6 * rng.random((sets, 1))  # unequal, so that no pivot is in vain
    table = np.block([[together, limits], [-weights, np.zeros((len(weights), 1))]])
    basic, others = np.arange(size, size + sets), np.arange(size)
    found = []
    for goal in range(sets, len(table)):
        _optimise(table, goal, basic, others)
        values = np.zeros(size + sets)
        values[basic] = table[:sets, size].clip(0)
        shares = values[:size]
        # This makes them valid, whatever rounding or an early stop has done.
        found.append(shares / max((together * shares).sum(axis=1).max(), 1e-9))
    return found


@kernel
def _optimise(table: np.ndarray, goal: int, basic: np.ndarray, others: np.ndarray) -> None:
    """Pivot a condensed tableau, whose rows and columns stand for `basic` and `others`."""
    size = len(others)
    for _ in range(_MOST_PIVOTS):
        column, row, tightest = table[goal, :size].argmin(), -1, np.inf
        for index in range(len(basic)):
            if table[index, column] > 1e-7 and table[index, size] < tightest * table[index, column]:
                row, tightest = index, table[index, size] / table[index, column]
        if table[goal, column] > -1e-7 or row < 0:
            return
        source = table[row]
        pivot, source[column] = source[column], 1.0
        for cell in range(size + 1):
            source[cell] /= pivot
        for index in range(len(table)):
            target, factor = table[index], table[index, column]
            if index != row and factor != 0:
                target[column] = 0
                for cell in range(size + 1):
                    target[cell] -= factor * source[cell]
        basic[row], others[column] = others[column], basic[row]

"""Asadujjaman, Rahman, Chakrabortty and Ryan (2021): An immune genetic algorithm for solving
NPV-based resource constrained project scheduling problem. IEEE Access 9.
"""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from rcpsp_builtin.survival import replace_worst
from rcpsp_cli import Problem
from rcpsp_cli.plugin import Share, Size, algorithm
from rcpsp_cli.toolkit import Search

# Table 4.
_CROSSOVER_RATE = {"swap": 0.7, "inverse": 0.8}
_VARIANTS = {
    "swap": "swap:rate=0.15, restart:after=10, fbi:every=10:decoder=serial",
    "inverse": "inverse:rate=0.1, restart:after=5, fbi:every=20:decoder=serial",
}


def _operators(_: Problem, objectives: tuple[str, ...], parameters: Mapping[str, Any]) -> str:
    return (
        "parallel, sof,minrd,maxrd,mts,cfw, initialiser, mode-rule, three-way, two-point,"
        f"immunization:share=0.8, vins:on=worst, {_VARIANTS[parameters['variant']]},"
        "mode-change:rate=0.2" + (", amr" if objectives != ("makespan",) else "")
    )


@algorithm(_operators)
def iga(
    search: Search,
    *,
    variant: Literal["swap", "inverse"] = "swap",
    population: Size = 20,
    crossover_rate: Share | None = None,
) -> None:
    """The immune genetic algorithm of Asadujjaman et al. (2021), for net present value."""
    rate = _CROSSOVER_RATE[variant] if crossover_rate is None else crossover_rate
    members = search.initial(population)
    search.evaluate(members)
    search.improve(members, only="fbi")
    for _ in search.generations():
        pairs = search.select(members, 2 * round(rate * population))
        children = search.cross(members, pairs)
        search.evaluate(children)
        worse = np.flatnonzero(children.fitness > members.fitness[pairs[:, 0]])
        children.put(worse, members.take(pairs[worse, 0]))  # the parent goes on: section IV-C
        rows = search.mutate(children)
        mutants = children.take(rows)
        search.evaluate(mutants)
        children.put(rows, mutants)
        replace_worst(members, children)  # which never displaces the best: elitism
        search.renew(members)  # immunization, restart
        search.improve(members)  # vins, fbi, amr

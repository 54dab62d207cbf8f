"""Portfolios: MISTA, nsga2 and its two additions, and auto against it in equal time."""

from functools import cache
from statistics import fmean

import numpy as np
from harness import instances, row, table

import rcpsp_cli as rcpsp
from rcpsp_reports.fronts import costs_of, hypervolume

PAIRS = ("makespan,npv", "mean-flow-time,npv", "mean-completion-time,npv")
PAPER = {"algorithm": "nsga2", "generations": 350}
VARIANTS = {"plain": "no-bfp,no-injection", "bfp": "no-injection", "bfp and injection": ""}


@cache
def portfolios(count=20):
    return rcpsp.generate(
        count=count,
        projects=10,
        activities=14,
        modes=3,
        resources=2,
        budgets=2,
        resource_strength=0.6,
        recipe="nsga2",
        seed=5,
    )


def fronts(records):
    by_name = {}
    for record in records:
        assert record.feasible
        by_name.setdefault(record.instance, []).append(record)
    return list(by_name.values())


def volumes(*rivals):
    """Hypervolumes in the box around all the fronts, widened by a tenth, as shares of that box."""
    every = np.vstack([costs_of(front) for front in rivals])
    low, extent = every.min(axis=0), np.maximum(np.ptp(every, axis=0), 1e-9)
    return [
        hypervolume((costs_of(front) - low) / extent, np.array([1.1, 1.1])) / 1.21
        for front in rivals
    ]


def mista():
    table(
        "MISTA A, auto for 10 s on one core",
        "Instance",
        "Activities",
        "Total project delay",
        "Makespan",
    )
    for record, violations in rcpsp.check(
        rcpsp.solve(instances("mista-a"), objective="total-project-delay", time_limit=10)
    ):
        assert not violations
        row(
            record.instance,
            len(record.problem.activities),
            int(record.total_project_delay),
            record.makespan,
        )


def main():
    mista()
    results = {}
    table(
        "What bfp and injection add",
        "Objectives",
        "nsga2",
        "Mean time",
        "Mean NPV",
        "Size",
        "Hypervolume",
        "s",
    )
    for pair in PAIRS:
        runs = {
            name: fronts(rcpsp.solve(portfolios(), objective=pair, operators=wish, **PAPER))
            for name, wish in VARIANTS.items()
        }
        shares = np.mean([volumes(*rivals) for rivals in zip(*runs.values(), strict=True)], axis=0)
        for (name, found), share in zip(runs.items(), shares, strict=True):
            time, npv = np.mean(
                [np.mean([r.values for r in front], axis=0) for front in found], axis=0
            )
            row(
                pair,
                name,
                float(time),
                f"{npv:,.0f}",
                fmean(map(len, found)),
                float(share),
                fmean(front[0].seconds for front in found),
            )
        results[pair] = runs["bfp and injection"]

    table(
        "auto against nsga2 in equal time",
        "Objectives",
        "s",
        "Longest nsga2 run, s",
        "auto larger",
        "Hypervolume, auto",
        "nsga2",
    )
    for pair, theirs in results.items():
        seconds = [front[0].seconds for front in theirs]
        ours = fronts(rcpsp.solve(portfolios(), objective=pair, time_limit=fmean(seconds)))
        shares = np.array([volumes(*rivals) for rivals in zip(ours, theirs, strict=True)])
        row(
            pair,
            fmean(seconds),
            max(seconds),
            f"{(shares[:, 0] > shares[:, 1]).sum()} of {len(shares)}",
            *map(float, shares.mean(axis=0)),
        )

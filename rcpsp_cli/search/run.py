"""Runs one search on one problem, on one thread or as a ring of islands."""

import copy
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any

import numpy as np

from rcpsp_cli.kernels.bounds import critical_path, resource_load, without_a_window
from rcpsp_cli.kernels.compiling import clock
from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.population import INFEASIBLE, Population
from rcpsp_cli.messages import ImpossibleError, InputError
from rcpsp_cli.model.problem import Problem
from rcpsp_cli.model.record import Improvement, Schedule
from rcpsp_cli.search.budget import Budget, SearchOver, default_schedules
from rcpsp_cli.search.building import build
from rcpsp_cli.search.components import Recipe, traits
from rcpsp_cli.search.converting import to_schedules
from rcpsp_cli.search.improving import improve_schedule
from rcpsp_cli.search.reduction import budgets_cannot_hold
from rcpsp_cli.search.search import Search

_LEAST_WORK_FOR_AN_ISLAND = 5_000_000  # activities placed; less does not pay for a thread
_LEAST_SECONDS_FOR_ISLANDS = 0.5
_MOST_HISTORY = 200
_ENDED, _PROVED = object(), object()


@dataclass(frozen=True)
class Limits:
    schedules: int | None
    seconds: float | None
    generations: int | None
    workers: int
    interrupted: Callable[[], bool]


@dataclass(frozen=True)
class Outcome:
    schedules: list[Schedule]  # the best one, or the front
    values: list[tuple[float, ...]]
    bounds: dict[str, float]
    critical_path: int
    workers: int
    used: int
    seconds: float
    history: tuple[Improvement, ...]


def run_search(
    problem: Problem,
    recipe: Recipe,
    limits: Limits,
    seed: int,
    given: Schedule | None = None,
    on_progress: Callable[[float, float | None], None] | None = None,
) -> Outcome:
    """Run the recipe's algorithm, or else apply its improvers to the `given` schedule."""
    began = clock()
    if given:
        instance = build(problem, {"anything"}, reach=max(run.finish for run in given))
    else:
        instance = build(problem, {traits(o.function).depends_on for o in recipe.objectives})
    path = critical_path(instance)
    bound = max(path, resource_load(instance))
    if bound > instance.deadline and problem.deadline is not None:
        deadline, least = (problem._in_words(t, finish=True) for t in (problem.deadline, bound))
        raise ImpossibleError(
            f"proved impossible: the deadline of {deadline} lies below the lower bound of {least}. "
            "Set a deadline of at least that."
        )
    if (stranded := without_a_window(instance)) is not None:
        raise ImpossibleError(
            f"proved impossible: activity {problem.activities[stranded].id} finds no stretch of "
            "time with enough of its resources. Keep them for longer, or shorten it."
        )
    if (limits.schedules, limits.seconds, limits.generations) == (None, None, None):
        names = tuple(objective.name for objective in recipe.objectives)
        limits = replace(limits, schedules=default_schedules(instance, names))
    searches = _islands(problem, instance, recipe, limits, seed, bound, began)
    if on_progress:
        searches[0]._on_progress = _throttled(searches[0], on_progress)
    if len(searches) == 1:
        _run(searches[0], given)
    else:
        _run_ring(searches)
    return _outcome(searches, path)


def _islands(
    problem: Problem,
    instance: Instance,
    recipe: Recipe,
    limits: Limits,
    seed: int,
    bound: int,
    began: float,
) -> list[Search]:
    count = 1
    if (
        recipe.algorithm
        and traits(recipe.algorithm.function).islands
        and limits.generations is None
    ):
        if limits.schedules:
            worth_it = limits.schedules * instance.size // _LEAST_WORK_FOR_AN_ISLAND
            count = max(1, min(limits.workers, worth_it))
        elif limits.seconds and limits.seconds >= _LEAST_SECONDS_FOR_ISLANDS:
            count = limits.workers
    instances = [instance, *(copy.deepcopy(instance) for _ in range(count - 1))]
    searches = []
    for island, own in enumerate(instances):
        share = limits.schedules and (limits.schedules + island) // count
        budget = Budget(share, limits.seconds, limits.generations, limits.interrupted, began)
        searches.append(Search(problem, own, recipe, budget, (seed, island), bound))
        searches[-1].workers = limits.workers // count
    return searches


def _run(search: Search, given: Schedule | None = None) -> None:
    recipe = search._recipe
    try:
        for objective in recipe.objectives:
            bound = traits(objective.function).bound
            if bound and (value := objective.call(bound, search)) is not None:
                if objective is recipe.objectives[0]:
                    search.prove(value)
                search._bounds[objective.name] = value
        if recipe.algorithm:
            search._call(recipe.algorithm)
        elif given:
            improve_schedule(search, given)
    except SearchOver:
        pass


def _run_ring(searches: list[Search]) -> None:
    """Each island posts to the next. They wait for each other's posts, so runs repeat exactly."""
    inboxes: list[SimpleQueue[Any]] = [SimpleQueue() for _ in searches]

    def island(number: int) -> None:
        search, inbox, outbox = searches[number], inboxes[number - 1], inboxes[number]
        last_word = _PROVED  # a failure, too, stops the others

        def exchange(emigrants: Any) -> Any:
            outbox.put(copy.deepcopy(emigrants))
            post = inbox.get()
            if post is _PROVED:
                search._goal = math.inf
                raise SearchOver
            if post is _ENDED:
                search._exchange = None
                return None
            return post

        search._exchange = exchange
        try:
            _run(search)
            last_word = _PROVED if search._best_key <= search._goal else _ENDED
        finally:
            outbox.put(last_word)

    with ThreadPoolExecutor(len(searches) - 1) as threads:
        others = [threads.submit(island, number) for number in range(1, len(searches))]
        island(0)
        for other in others:
            other.result()


def _throttled(
    search: Search, listener: Callable[[float, float | None], None]
) -> Callable[[], None]:
    due = 0.0

    def tick() -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.1
            listener(search.progress, search._history[-1].value if search._history else None)

    return tick


def _outcome(searches: list[Search], path: int) -> Outcome:
    seconds = searches[0]._budget.seconds
    winner = min(searches, key=lambda search: search._best_key)
    winner._settle()
    instance = winner.instance
    if not winner.best.size:
        algorithm = winner._recipe.algorithm
        raise InputError(f"{algorithm.title if algorithm else 'improve'} evaluated no schedule.")
    for search in searches:
        if search is not winner and search.front.size:
            winner._extend_front(search.front)
    found: Population = winner.front if winner.front.size else winner.best
    if found.fitness[0] >= INFEASIBLE:
        overspent = (instance.consumption[found.modes[0]].sum(axis=0) > instance.budget).any()
        if overspent and budgets_cannot_hold(
            instance.consumption, instance.first_mode, instance.budget
        ):
            raise ImpossibleError(
                "proved impossible: no choice of modes meets all budgets at once. Raise one."
            )
    history = winner._history
    kept = np.unique(np.linspace(0, len(history) - 1, min(len(history), _MOST_HISTORY), dtype=int))
    return Outcome(
        schedules=to_schedules(winner.problem, instance, found),
        values=[tuple(row) for row in (found.costs * winner._signs).tolist()],
        bounds=winner._bounds | {"makespan": max(search.lower_bound for search in searches)},
        critical_path=path,
        workers=len(searches),
        used=math.ceil(sum(search._budget.used for search in searches) - 1e-6),
        seconds=seconds,
        history=tuple(
            Improvement(history[i].schedules * len(searches), history[i].seconds, history[i].value)
            for i in kept
        ),
    )

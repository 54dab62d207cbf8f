"""Solves or improves one record, and has the plain checker judge the result."""

from collections.abc import Callable

from msgspec.structs import replace

from rcpsp_cli.messages import InputError, located, note
from rcpsp_cli.model.checker import mismatches, violations
from rcpsp_cli.model.measures import measured, value_of
from rcpsp_cli.model.network import serial_horizon
from rcpsp_cli.model.problem import Problem
from rcpsp_cli.model.record import Improvement, Record
from rcpsp_cli.registry.binding import split
from rcpsp_cli.registry.catalogue import of_family
from rcpsp_cli.registry.recipes import make_recipe
from rcpsp_cli.running.settings import Settings
from rcpsp_cli.search.components import Recipe, traits
from rcpsp_cli.version import __version__

OnProgress = Callable[[float, float | None], None]


def recipe_for(record: Record, settings: Settings) -> Recipe:
    """Raises `InputError` if the settings do not suit the record, before any work is done."""
    if settings.algorithm is None:
        require_schedule(record)
    objective = settings.objective or "makespan"
    if settings.algorithm is None and not settings.objective:
        objective = _served(record, settings) or ",".join(record.objectives) or objective
    return make_recipe(
        record, settings.algorithm, objective, settings.operators, settings.parameters
    )


def require_schedule(record: Record) -> None:
    if record.schedule is None:
        raise InputError(f"{record.instance}: there is no schedule yet. Run rcpsp solve first.")
    if fault := next(mismatches(record.problem, record.schedule), None):
        raise InputError(f"{record.instance}: {fault}. Run rcpsp solve on it.")


def _served(record: Record, settings: Settings) -> str | None:
    """The objective that the named improvers are made for, unless the record has it already."""
    known = of_family("operator")
    names = (name.removeprefix("+") for name, _ in split(settings.operators))
    served = (traits(known[name].function).serves for name in names if name in known)
    objective = next(filter(None, served), None)
    return (
        None if not objective or any(objective in own for own in record.objectives) else objective
    )


def run_one(
    record: Record,
    settings: Settings,
    workers: int = 1,
    interrupted: Callable[[], bool] = lambda: False,
    on_progress: OnProgress | None = None,
) -> list[Record]:
    """One record, or one for each schedule of a front."""
    from rcpsp_cli.search.run import Limits, run_search  # brings numba

    recipe = recipe_for(record, settings)
    given = None if recipe.algorithm else measured(record)
    problem = _as_searched(record, settings, recipe, given)
    limits = Limits(
        settings.schedules, settings.time_limit, settings.generations, workers, interrupted
    )
    with located(record.instance):
        outcome = run_search(
            problem, recipe, limits, settings.seed, given.schedule if given else None, on_progress
        )
    found = Record(
        instance=record.instance,
        problem=record.problem,
        lower_bound=max(int(outcome.bounds["makespan"]), (given and given.lower_bound) or 0),
        critical_path=outcome.critical_path,
        npv_bound=outcome.bounds.get("npv") if problem is record.problem else None,
        objectives=tuple(objective.name for objective in recipe.objectives),
        algorithm=settings.algorithm,
        operators=tuple(map(str, recipe.operators)),
        parameters={key: str(value) for key, value in settings.parameters.items()},
        seed=settings.seed,
        workers=outcome.workers,
        schedules=outcome.used,
        seconds=outcome.seconds,
        version=__version__,
        history=outcome.history,
    )
    rows = [
        measured(replace(found, schedule=schedule, values=values))
        for schedule, values in zip(outcome.schedules, outcome.values, strict=True)
    ]
    signs = [-1 if traits(objective.function).maximise else 1 for objective in recipe.objectives]
    if given:
        # An objective that an improver brought along may not cost anything of the schedule's own.
        own = given.objectives if problem is not record.problem else ()
        return [_continued(given, _no_worse(given, rows, signs, own))]
    return _distinct(rows, signs)


def _as_searched(
    record: Record, settings: Settings, recipe: Recipe, given: Record | None
) -> Problem:
    problem = record.problem
    if given and given.feasible and not settings.objective and _served(record, settings):
        note(
            f"{record.instance}: improving {recipe.objectives[0].name} within the present "
            "makespan. Give --objective to allow a longer plan."
        )
        return replace(problem, deadline=given.makespan)
    if problem.deadline is None and any(
        traits(o.function).depends_on == "cash" for o in recipe.objectives
    ):
        note(
            f"{record.instance}: there is no deadline, so a loss may be put off up to the horizon "
            f"of {serial_horizon(problem)}, the time for one activity after another. "
            "Give --deadline to set your own."
        )
    return problem


def _distinct(front: list[Record], signs: list[int]) -> list[Record]:
    """Drop rows that only rounding errors kept apart. They come sorted by their first value."""
    kept = front[:1]
    for record in front[1:]:
        last = kept[-1].values
        gains = [
            sign * (old - new) / max(abs(old), 1)
            for sign, old, new in zip(signs, last, record.values, strict=True)
        ]
        if gains[1] > 1e-11:
            kept[len(kept) - (gains[0] > -1e-11) :] = [record]
    return kept


def _no_worse(given: Record, rows: list[Record], signs: list[int], own: tuple[str, ...]) -> Record:
    """The first row that is as good as the given one in every objective, or else that one."""
    assert given.schedule
    if not given.feasible:
        fault = violations(given.problem, given.schedule)[0]
        note(f"{given.instance}: the given schedule is infeasible ({fault}), so it is rebuilt.")
        return rows[0]
    aims = [*zip(rows[0].objectives, signs, strict=True), *((name, 1) for name in own)]
    for row in rows:
        changes = (sign * ((value_of(row, n) or 0) - (value_of(given, n) or 0)) for n, sign in aims)
        if row.feasible and max(changes) <= 0:
            return row
    return measured(replace(rows[0], schedule=given.schedule))


def _continued(given: Record, improved: Record) -> Record:
    """Add the improvement to the story of how the schedule was made."""
    schedules, seconds = given.schedules or 0, given.seconds or 0.0
    later = tuple(
        Improvement(schedules + point.schedules, seconds + point.seconds, point.value)
        for point in improved.history
    )
    same_aim = given.objectives[:1] == improved.objectives[:1] and given.history
    return replace(
        improved,
        npv_bound=given.npv_bound if improved.npv_bound is None else improved.npv_bound,
        algorithm=given.algorithm,
        operators=tuple(dict.fromkeys(given.operators + improved.operators)),
        parameters=given.parameters | improved.parameters,
        configuration=given.configuration,
        seed=improved.seed if given.seed is None else given.seed,
        schedules=schedules + (improved.schedules or 0),
        seconds=seconds + (improved.seconds or 0),
        history=given.history + later[1:] if same_aim else later,
    )

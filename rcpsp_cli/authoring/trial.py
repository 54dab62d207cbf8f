"""Runs each component of a package on problems of every kind."""

from collections.abc import Iterator
from typing import NamedTuple

from rcpsp_cli.authoring.samples import samples
from rcpsp_cli.inputs.sources import Source
from rcpsp_cli.messages import InputError, suggest
from rcpsp_cli.model.checker import missed_dates, violations
from rcpsp_cli.model.record import Record
from rcpsp_cli.pipeline import report
from rcpsp_cli.registry.binding import SHARED
from rcpsp_cli.registry.catalogue import Component, components
from rcpsp_cli.running.one import recipe_for, run_one
from rcpsp_cli.running.settings import Settings
from rcpsp_cli.search.components import traits

_BUDGET = 150
_OBJECTIVES = ("makespan", "npv", "makespan,npv")


class Verdict(NamedTuple):
    component: str
    passed: int  # problems; those that it declares itself unfit for are left out
    faults: list[str]


def try_package(package: str) -> list[Verdict]:
    own = [each for each in components() if _plain(each.package) == _plain(package)]
    if not own:
        known = {each.package for each in components()}
        raise InputError(
            f"no installed package '{package}' offers anything. {suggest(package, known)}"
        )
    problems = samples()
    return [_verdict(component, problems) for component in own]


def plugin_faults(package: str) -> list[str]:
    """For a test of your own: every way in which the package's components fail."""
    return [f"{own.component}: {fault}" for own in try_package(package) for fault in own.faults]


def _plain(package: str) -> str:
    return package.casefold().replace("_", "-")


def _verdict(component: Component, problems: list[Record]) -> Verdict:
    passed, faults = 0, []
    for record in problems:
        try:
            found = _trial(component, record)
        except InputError as error:
            found = [str(error)]
        passed += found == []
        faults += [f"on '{record.instance}': {fault}" for fault in found or ()]
    none = ["it accepts none of the problems"] * (not passed and not faults)
    return Verdict(f"{component.kind} {component.name}", passed, faults + none)


def _trial(component: Component, record: Record) -> list[str] | None:
    """Its faults on this problem, or None if it is refused beforehand."""
    if component.kind == "reader":  # it is asked about every file, so it must know its own
        recognises = traits(component.function).recognises
        source = Source("plan", "plan.json", report(record, format="json"))
        steals = recognises and component.name != "json" and component.call(recognises, source)
        return ["it takes our JSON for its own format"] * bool(steals)
    if not (settings := next(_fitting(component, record), None)):
        return None
    first, second = (run_one(record, settings) for _ in range(2))
    if component.kind == "report":
        return [] if report(first, format=component.name) else ["it is empty"]
    faults = []
    for row in first:
        assert row.schedule
        late = missed_dates(row.problem, row.schedule)
        faults += [own for own in violations(row.problem, row.schedule) if own not in late][:1]
    if _course(first) != _course(second):
        faults.append("one seed gives two results. Draw random numbers from search.rng")
    if (first[0].schedules or 0) > _BUDGET:
        faults.append(f"it used {first[0].schedules} of {_BUDGET} schedules")
    return faults


def _course(rows: list[Record]) -> list[object]:
    """Small problems often end alike by chance, so the way there counts too."""
    return [(r.schedule, r.values, [(p.schedules, p.value) for p in r.history]) for r in rows]


def _fitting(component: Component, record: Record) -> Iterator[Settings]:
    kind, name = component.kind, component.name
    rate = ":rate=1" * ("rate" in SHARED.get(kind, ()))
    for objective in [name] if kind == "objective" else _OBJECTIVES:
        settings = Settings(
            algorithm=name if kind == "algorithm" else "ga",
            operators="" if kind in ("algorithm", "objective", "report") else name + rate,
            objective=objective,
            schedules=_BUDGET,
            parameters={} if kind == "algorithm" else {"population": 10},
        )
        try:
            recipe_for(record, settings)
        except InputError as error:
            if "cannot" not in str(error):
                raise
        else:
            yield settings

"""What `auto` is made of, for each kind of problem. docs/algorithms/auto.md gives the reasons."""

from rcpsp_builtin.requirements import no_maximum_lags, one_calendar
from rcpsp_builtin.textbook import few_resources, plain_links
from rcpsp_cli import Problem

# The operators for each objective alone, and those that it brings to a front or to another's.
_ALONE = {
    "makespan": "{serial}:rate=0.4, {packers}, shift:moves=0.3, improver:rate=0.01",
    "npv": "ordered, shift:moves=1, {timer}",
    "fuzzy-npv": "ordered, shift:moves=1, {timer}",
    "max-cash-balance": "ordered, shift:moves=1, amr:rate=0.5",
    "resource-cost": "rationed, shift:moves=0.5, improver:rate=0.01",
    "smoothness": "rationed, shift:moves=1, spread",
}
_OTHERWISE = "{serial}, shift:moves=1, fbi:rate=0.5"
_IN_A_FRONT = {
    "npv": "{timer}:rate=0.2",
    "fuzzy-npv": "{timer}:rate=0.2",
    "max-cash-balance": "amr:rate=0.2",
    "smoothness": "spread:rate=0.5",
}
_ALWAYS = (
    "yielding:rate=0.1, actim, {first}, mode-rule, tournament, two-point:{cuts}, {modes}, step"
)
_TRADING = "mode-change:rate=0.35, trade:rate=1"

# At a rate of 0 an operator does nothing, but can be set and switched off by name.
_PARALLEL, _NEITHER = "parallel:until=0.55", "parallel:rate=0"
_DENSE = f"dense:until=0.55, {_NEITHER}"
_DENSE_IF_SHORT = f"dense:until=0.55:within=250000, {_NEITHER}"
# For the makespan, by the most activities: what packs a textbook problem, what any other, and
# where two-point cuts.
_BY_SIZE = {
    50: (_PARALLEL, _PARALLEL, "span=0"),
    200: (_DENSE_IF_SHORT, _PARALLEL, "span=0.5:tries=6"),
    2000: (_DENSE, _PARALLEL, "span=0.5:tries=8:likeness=0.1"),
    100_000: (_NEITHER, _NEITHER, "span=0.5"),
}


def operators(problem: Problem, objectives: tuple[str, ...], _: object) -> str:
    size = len(problem.activities)
    dense, parallel, cuts = next(row for most, row in _BY_SIZE.items() if size <= most)
    textbook = not (plain_links(problem, objectives) or few_resources(problem, objectives))
    of_use = not {"resource-cost", "smoothness"}.isdisjoint(objectives)
    choices = {
        "serial": "rationed" if of_use else "flexible" if problem.has_modes else "serial",
        "packers": dense if textbook else parallel,
        "timer": "amr" if one_calendar(problem, ()) or no_maximum_lags(problem, ()) else "retime",
        "first": "priced" if problem.has_modes else "sample:rule=actim:noise=0.65",
        "modes": _TRADING if objectives == ("makespan",) and size > 50 else "mode-change:rate=0.5",
        "cuts": cuts if objectives == ("makespan",) else cuts.partition(":")[0],
    }
    if len(objectives) == 1 and objectives[0] in _ALONE:
        parts = [_ALONE[objectives[0]]]
    else:
        extras = {_IN_A_FRONT[name].format(**choices) for name in objectives if name in _IN_A_FRONT}
        parts = [_OTHERWISE, *sorted(extras, reverse=True)]
    if len(problem.projects) > 1 and objectives != ("makespan",):
        parts.append("project-shift:rate=0.2")
    return ", ".join([*parts, _ALWAYS]).format(**choices)

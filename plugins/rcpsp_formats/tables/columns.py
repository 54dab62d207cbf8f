"""The headings of a task table. Case, spaces and signs do not count; the first found wins."""

_LOW, _HIGH = ("low", "min", "optimistic"), ("high", "max", "pessimistic")


def _either_side(word: str, sides: tuple[str, ...]) -> tuple[str, ...]:
    return (*(f"{word} {side}" for side in sides), *(f"{side} {word}" for side in sides))


COLUMNS = {
    "id": (
        *("id", "activity id", "task id", "unique id", "uid", "#", "no", "nr", "number", "code"),
        *("key", "activity", "task", "job", "name", "task name", "activity name"),
    ),
    "name": ("name", "task name", "activity name", "title", "task", "activity", "description"),
    "duration": (
        "duration",
        "dur",
        "original duration",
        "duration days",
        "duration hours",
        "most likely",
        "length",
        "days",
        "hours",
    ),
    "duration_low": (*_either_side("duration", _LOW), "optimistic"),
    "duration_high": (*_either_side("duration", _HIGH), "pessimistic"),
    "predecessors": (
        "predecessors",
        "predecessor",
        "preds",
        "pred",
        "depends on",
        "dependencies",
        "depends",
        "after",
    ),
    "successors": ("successors", "successor", "succs", "succ", "sussessors"),
    "resources": (
        "resources",
        "resource names",
        "resource demand",
        "resource",
        "demands",
        "demand",
        "assigned to",
    ),
    "cash_flow": ("cash flow", "cash flows", "net cash flow", "cash"),
    "cash_flow_low": _either_side("cash flow", _LOW),
    "cash_flow_high": _either_side("cash flow", _HIGH),
    "start_cash": ("start cash", "cash flow at start"),
    "cost": ("total cost", "cost", "costs"),
    "income": ("income", "revenue"),
    "project": ("project", "project name", "project id"),
    "mode": ("mode",),
    "active": ("active",),
    "release": ("release", "release date", "not before", "start no earlier than"),
    "deadline": ("deadline",),
    "constraint_type": ("constraint type", "constraint", "primary constraint"),
    "constraint_date": ("constraint date", "primary constraint date"),
    "second_constraint_type": ("second constraint type", "secondary constraint"),
    "second_constraint_date": ("second constraint date", "secondary constraint date"),
    "calendar": ("calendar", "task calendar", "calendar name"),
    "actual_start": ("actual start", "actual start date"),
    "actual_finish": ("actual finish", "actual end", "actual finish date", "actual end date"),
    "remaining": ("remaining duration", "remaining", "remaining days", "remaining hours"),
    "percent_complete": (
        *("percent complete", "% complete", "pct complete", "duration % complete"),
        *("activity % complete", "% completed", "percent done", "% done", "completion", "progress"),
    ),
    "phase": ("phase",),
    "wbs": ("wbs", "outline number", "wbs code"),
    "level": ("outline level",),
    "start": ("start", "start date", "scheduled start", "planned start"),
    "finish": ("finish", "end", "finish date", "end date", "scheduled finish", "planned finish"),
    "baseline_start": ("baseline start",),
    "baseline_finish": ("baseline finish", "baseline end"),
    # These are written by `report`.
    **{name: (name,) for name in ("instance", "schedule", "settings", "start_date", "finish_date")},
    **{name: (name,) for name in ("phase_id", "waits", "resume", "opens")},
    **{name: (name,) for name in ("start_low", "start_high", "finish_low", "finish_high")},
}

# Columns that follow from the others, so that nothing is lost by passing over them.
DERIVED = (
    *("makespan", "npv"),
    *("resource cost", "fixed cost", "cost/hour", "variable cost", "baseline duration"),
)

PROJECT_COLUMNS = {
    "name": ("project", "name", "id"),
    "release": COLUMNS["release"],
    "investment": ("investment",),
    "payment": ("payment", "lump sum"),
}

# In the words of Microsoft Project, then of Primavera. `report` writes the first of each.
CONSTRAINTS = {
    None: ("As Soon As Possible", "ASAP"),
    "ALAP": ("As Late As Possible", "CS_ALAP"),
    "SNET": ("Start No Earlier Than", "Start On or After", "CS_MSOA"),
    "SNLT": ("Start No Later Than", "Start On or Before", "CS_MSOB"),
    "FNET": ("Finish No Earlier Than", "Finish On or After", "CS_MEOA"),
    "FNLT": ("Finish No Later Than", "Finish On or Before", "CS_MEOB"),
    "MSO": ("Must Start On", "Start On", "Mandatory Start", "CS_MSO", "CS_MANDSTART"),
    "MFO": ("Must Finish On", "Finish On", "Mandatory Finish", "CS_MEO", "CS_MANDFIN"),
    "ZFF": ("Zero Free Float",),
}

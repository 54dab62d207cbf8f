"""The sheets beside the tasks: Projects, and DSLIB's Agenda and Risk Analysis."""

from collections.abc import Iterable
from math import ceil, floor

from msgspec.structs import replace

from rcpsp_cli import Activity, Project
from rcpsp_cli.plugin import Book, Cell, Clock, Source, note

_PROJECTS = {
    "name": ("project", "name", "id"),
    "release": ("release", "release date", "not before", "start no earlier than"),
    "investment": ("investment",),
    "payment": ("payment", "lump sum"),
}
_AGENDA = {"hours": ("working hours",), "weekdays": ("working days",), "holidays": ("holidays",)}
_RISK = {
    "id": ("id",),
    "profile": ("description",),
    "low": ("optimistic",),
    "likely": ("most probable",),
    "high": ("pessimistic",),
}


def agenda_settings(book: Book) -> dict[str, Cell]:
    """DSLIB lists every hour and weekday, with Yes or No in the next column."""
    agenda = next(book.tables(_AGENDA, "hours", "weekdays", named="agenda"), None)
    if agenda is None:
        return {}
    settings = _joined("holidays", (row["holidays"] for row in agenda.rows))
    for name in ("hours", "weekdays"):
        agenda.columns[f"{name} worked"] = agenda.columns[name] + 1
        worked = [row[name] for row in agenda.rows if row[f"{name} worked"].text.lower() == "yes"]
        settings |= _joined(name, worked)
    return settings


def _joined(name: str, cells: Iterable[Cell]) -> dict[str, Cell]:
    filled = [cell for cell in cells if cell]
    return {name: filled[0].part(";".join(cell.text for cell in filled))} if filled else {}


def projects(book: Book, names: list[str], clock: Clock) -> tuple[Project, ...]:
    listed = {name: Project(name) for name in names}
    for table in book.tables(_PROJECTS, "name", named="projects"):
        table.learn_style(numbers=("investment", "payment"), dates=("release",))
        for row in table.rows:
            if (name := row["name"].text) not in listed:
                raise row["name"].error(f"no activity is in the project '{name}'. Check the name.")
            investment, payment = (
                float(row[c].number()) if row[c] else 0.0 for c in ("investment", "payment")
            )
            release = max(0, clock.time(row["release"])) if row["release"] else 0
            listed[name] = Project(name, release, investment, payment)
    return tuple(listed.values())


def with_risks(source: Source, book: Book, activities: list[Activity]) -> list[Activity]:
    """Risk Analysis gives percentages of the duration, or for an "absolute" profile, hours."""
    table = next(book.tables(_RISK, "id", "low", "high", named="riskanalysis"), None)
    rows = {row["id"].text: row for row in table.rows} if table else {}
    blurred, moved = [], 0
    for activity in activities:
        row, mode = rows.get(activity.id), activity.modes[0]
        if row and len(activity.modes) == 1 and (row["low"] or row["high"]):
            absolute = "absolute" in row["profile"].text.lower()
            usual = mode.duration if absolute else 100
            likely = float(row["likely"].number()) if row["likely"] else usual
            low, high = (
                float(row[side].number()) if row[side] else likely for side in ("low", "high")
            )
            if not 0 <= low <= likely <= high:
                note(
                    f"{source.label}: {row['low'].place()}: the estimates {low:g}/{likely:g}/"
                    f"{high:g} are out of order, so this duration is taken as certain."
                )
                low = likely = high = usual
            if not absolute:
                low, likely, high = (share * mode.duration / 100 for share in (low, likely, high))
            moved += likely != mode.duration
            spread = min(ceil(low - 0.5), mode.duration), max(floor(high + 0.5), mode.duration)
            if spread[0] < spread[1]:
                activity = replace(activity, modes=(replace(mode, duration_range=spread),))
        blurred.append(activity)
    if moved:
        note(
            f"{source.label}: for {moved} activities, Risk Analysis has a most probable duration "
            "other than the baseline's. The baseline's is used, with the range around it."
        )
    return blurred

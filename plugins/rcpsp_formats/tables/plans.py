"""Puts one plan together from its rows."""

import msgspec
from msgspec.structs import replace

from rcpsp_cli import Activity, Calendar, Mode, Problem, Record, Resource
from rcpsp_cli.plugin import Book, Cell, Clock, Row, Source, note
from rcpsp_formats.tables import outline, sheets, times
from rcpsp_formats.tables.links import Mention, mentions, to_links
from rcpsp_formats.tables.lists import Names, demands

_DURATIONS = ("duration", "duration_low", "duration_high")


class Settings(msgspec.Struct, omit_defaults=True):
    """What `report` puts into the settings column: all that belongs to no single activity."""

    problem: Problem
    objectives: tuple[str, ...] = ()


def read_plan(source: Source, book: Book, rows: list[Row]) -> Record:
    saved = _settings(rows)
    ours = saved is not None

    def text(cell: Cell) -> str:
        # `report` guards text that looks like a formula with an apostrophe, in CSV only.
        return (
            str(cell.value).removeprefix("" if book.names else "'")
            if ours and isinstance(cell.value, str)
            else cell.text
        )

    rows = rows if ours else outline.without_footers(source, rows)
    below = outline.summaries(source, rows)
    members = {
        text(r["id"]): [text(m["id"]) for m in below[r.number]] for r in rows if r.number in below
    }
    tasks = _by_activity([(text(row["id"]), row) for row in rows if row.number not in below])
    members = {name: inner for name, inner in members.items() if name not in tasks}
    inherited = outline.handed_down(source, rows, below)
    source.rows.update((name, own[0]) for name, own in tasks.items())
    written = list(mentions(rows, [text(row["id"]) for row in rows]))

    consumables: list[str] = []
    if saved:
        frame = saved.problem
        clock = Clock(frame.calendar or Calendar(), frame.time_unit)
    else:
        clock = _clock(source, book, [row for own in tasks.values() for row in own], written)
        resources, consumables = book.resources(clock)
        calendar = None if clock.calendar == Calendar() else clock.calendar
        frame = Problem((), resources=tuple(resources), time_unit=clock.unit, calendar=calendar)
    names = Names([*(resource.name for resource in frame.resources), *consumables])
    activities = []
    for name, own in tasks.items():
        modes = tuple(_mode(row, clock, names, consumables) for row in own)
        first = {
            c: next((r[c] for r in own if r[c].text), own[0][c])
            for c in ("name", "project", "release")
        }
        limits = [first["release"], *inherited.get(own[0].number, ())]
        release = max([0, *(clock.time(cell) for cell in limits if cell)])
        planned = times.baseline(own[0], modes[0].duration, clock, ours)
        activities.append(
            Activity(
                name, modes, text(first["name"]), text(first["project"]) or None, release, planned
            )
        )

    needed = {name for activity in activities for mode in activity.modes for name in mode.demands}
    limited = tuple(r for r in frame.resources if r.capacity is not None or r.name in needed)
    known = {*consumables, *(resource.name for resource in frame.resources)}
    problem = replace(
        frame,
        activities=tuple(sheets.with_risks(source, book, activities)),
        links=to_links(source, written, members, clock),
        resources=limited + tuple(Resource(n) for n in names.exact if n not in known),
        projects=frame.projects or sheets.projects(book, _project_names(activities, tasks), clock),
    )
    return Record(
        instance=(ours and text(rows[0]["instance"])) or source.name,
        problem=problem,
        schedule=times.schedule(source, activities, tasks, clock),
        objectives=saved.objectives if saved else (),
    )


def _settings(rows: list[Row]) -> Settings | None:
    cell = next((row["settings"] for row in rows if row["settings"].text.startswith("{")), None)
    if cell is None:
        if rows[0]["instance"] and "settings" in rows[0].table.columns:
            raise rows[0]["settings"].error(
                "the plan's settings are gone, perhaps with a deleted row. "
                "Copy that cell back into any row, or delete this column and give them as options."
            )
        return None
    rows[0].table.assume_exported()
    try:
        return msgspec.json.decode(cell.text, type=Settings)
    except msgspec.DecodeError as error:
        raise cell.error(f"the settings are damaged ({error}). Restore the cell.") from None


def _by_activity(named: list[tuple[str, Row]]) -> dict[str, list[Row]]:
    """The rows of each activity, in the order of its modes."""
    tasks: dict[str, list[Row]] = {}
    for name, row in named:
        if name in tasks and not (row["mode"] and tasks[name][0]["mode"]):
            raise row["id"].error(
                f"the id '{name}' is used already, at {tasks[name][0].place}. "
                "Give each activity its own, across all projects. Modes need a 'mode' column."
            )
        tasks.setdefault(name, []).append(row)
    for name, own in tasks.items():
        labels = [row["mode"].text for row in own]
        if all(label.isdecimal() for label in labels):
            own.sort(key=lambda row: int(row["mode"].text))
            if sorted(map(int, labels)) != list(range(1, len(own) + 1)):
                raise own[-1]["mode"].error(
                    f"the modes of '{name}' must be numbered 1 to {len(own)}."
                )
        elif len(set(labels)) < len(labels):
            raise own[-1]["mode"].error(f"'{name}' has this mode twice. Give each its own number.")
    return tasks


def _clock(source: Source, book: Book, rows: list[Row], written: list[Mention]) -> Clock:
    agenda = sheets.agenda_settings(book)
    settings = agenda | sheets.calendar_settings(book)
    dated = [
        (str(moment), cell)
        for row in rows
        if (cell := row["start"] or row["baseline_start"]) and (moment := cell.date())
    ]
    if dated and "start" not in settings:
        settings["start"] = min(dated, key=lambda pair: pair[0])[1]
    cells = [row[column] for row in rows for column in _DURATIONS if row[column]]
    return book.clock(settings, cells + [m.lag for m in written if m.lag], hourly=bool(agenda))


def _mode(row: Row, clock: Clock, resources: Names, consumables: list[str]) -> Mode:
    if row["active"].text.casefold() in ("no", "false", "0"):
        note("inactive tasks keep their links, but take no time, resources or cash.")
        return Mode(0)
    if not row["duration"]:
        raise row["duration"].error("the duration is missing. Give one, or 0 for a milestone.")
    duration = clock.periods(row["duration"])
    low, high = (clock.periods(row[c]) if row[c] else duration for c in _DURATIONS[1:])

    def money(column: str, usual: float = 0.0) -> float:
        if not row[column] and row[column].text.strip("-"):
            note(f"'{row[column].text}' in the column {row[column].heading} is read as empty.")
        return float(row[column].number()) if row[column] else usual

    stated, other = money("cash_flow"), money("income") - money("cost")
    least, most = money("cash_flow_low", stated) + other, money("cash_flow_high", stated) + other
    needs: dict[str, tuple[float, ...]] = {}
    for name, amounts in demands(row["resources"], resources):
        if name not in consumables:
            needs[name] = tuple(
                a + b for a, b in zip(amounts, needs.get(name, (0, 0, 0)), strict=True)
            )
    return Mode(
        duration,
        {name: likely for name, (_, likely, _) in needs.items()},
        money("start_cash"),
        stated + other,
        (low, high) if row["duration_low"] or row["duration_high"] else None,
        (least, most) if row["cash_flow_low"] or row["cash_flow_high"] else None,
        {name: (each[0], each[2]) for name, each in needs.items() if len(set(each)) > 1},
    )


def _project_names(activities: list[Activity], tasks: dict[str, list[Row]]) -> list[str]:
    names = dict.fromkeys(activity.project for activity in activities)
    if None in names and len(names) > 1:
        orphan = next(activity for activity in activities if activity.project is None)
        raise tasks[orphan.id][0]["project"].error("the project is missing. Name it in every row.")
    return [name for name in names if name]

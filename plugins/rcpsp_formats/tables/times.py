"""The times that a table gives: the input's own dates, and a schedule to check or improve."""

from msgspec.structs import replace

from rcpsp_cli import Activity, Placement
from rcpsp_cli.plugin import Clock, Row, Source, note


def baseline(row: Row, duration: int, clock: Clock, ours: bool) -> tuple[int, int] | None:
    """In a table that `report` wrote, start and finish are the schedule, not the baseline."""
    start, finish = row["baseline_start"], row["baseline_finish"]
    if row["start"] and not ours:
        start, finish = row["start"], row["finish"]
    if not start:
        return None
    begin = clock.time(start)
    return begin, max(begin, clock.time(finish, end=True)) if finish else begin + duration


def schedule(
    source: Source, activities: list[Activity], rows: dict[str, list[Row]], clock: Clock
) -> tuple[Placement, ...] | None:
    """An activity's start stands in the row of its chosen mode. Its finish follows from that."""
    timed = {
        activity: [(n, row) for n, row in enumerate(own, 1) if row["start"] or row["start_date"]]
        for activity, own in rows.items()
    }
    if not any(timed.values()):
        return None
    ours = "settings" in next(iter(rows.values()))[0].table.columns
    runs, edited = [], False
    for activity in activities:
        if len(timed[activity.id]) != 1:
            if not ours or not timed[activity.id]:
                place = rows[activity.id][0]["start"].place()
                note(
                    f"{source.label}: {place} has no single start, so the table is no schedule yet."
                )
                return None
            raise rows[activity.id][-1]["start"].error(
                f"activity {activity.id} needs a start in just one row, that of its chosen mode."
            )
        ((mode, row),) = timed[activity.id]
        duration = activity.modes[mode - 1].duration
        finish = clock.time(row["finish"], end=True) if row["finish"] else None
        start = _start(row, duration, finish, clock)
        edited |= finish not in (None, start + duration)
        ranges = (
            (clock.time(row[f"{event}_low"]), clock.time(row[f"{event}_high"]))
            if row[f"{event}_low"] and row[f"{event}_high"]
            else None
            for event in ("start", "finish")
        )
        runs.append(Placement(activity.id, mode, start, start + duration, *ranges))
    if edited and ours:
        note(f"{source.label}: each finish is taken as the start plus the duration.")
        runs = [replace(run, start_range=None, finish_range=None) for run in runs]
    return tuple(runs)


def _start(row: Row, duration: int, finish: int | None, clock: Clock) -> int:
    """A start stands as a period and as a date. The finish shows which of them was edited."""
    starts = {clock.time(row["start"])} if row["start"] else set()
    if cell := row["start_date"]:
        # A milestone is dated at the close of the period before it.
        readings = {clock.time(cell), clock.time(cell, end=duration == 0)}
        starts |= set() if starts & readings else {max(readings)}
    if len(starts) > 1 and finish is not None:
        starts.discard(finish - duration)
    if len(starts) > 1:
        raise row["start"].error("this disagrees with start_date. Clear one of the two.")
    return starts.pop()

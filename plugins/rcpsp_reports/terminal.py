"""The report for a terminal."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.table import Table
from rich.text import Text

from rcpsp_cli import Activity, InputError, Placement, Record
from rcpsp_cli.plugin import report
from rcpsp_reports.fronts import front_facts, is_front
from rcpsp_reports.risk import Runs, Seed, simulated
from rcpsp_reports.wording import MEASURES, gap, in_standard_time, number, summary, times_of

_LEAST_BAR, _MOST_NAME = 12, 34
_CHART_WIDTH, _CHART_HEIGHT = 56, 12


@report(".txt")
def table(records: list[Record], *, simulate: Runs = 0, seed: Seed = 0) -> RenderableType:
    """A summary and a Gantt chart; for several schedules, one line each."""
    if len(records) != 1:
        if simulate:
            raise InputError("--simulate shows one schedule. Choose it with --pick.")
        return Group(_overview(records), *_front(records))
    (record,) = records
    facts = _facts(summary(record) | simulated(record, simulate, seed))
    title = _text(record.instance, "bold")
    return (
        Group(title, facts) if record.makespan is None else Group(title, facts, "", _Gantt(record))
    )


def _facts(facts: dict[str, str]) -> Table:
    grid = Table.grid(padding=(0, 2))
    for label, text in facts.items():
        grid.add_row(_text(label, "dim"), _text(text))
    return grid


def _front(records: list[Record]) -> list[RenderableType]:
    if not is_front(records):
        return []
    across, up = zip(*(record.values for record in records), strict=True)
    canvas = [[" "] * _CHART_WIDTH for _ in range(_CHART_HEIGHT)]
    for x, y in zip(across, up, strict=True):
        column = round((x - min(across)) / (max(across) - min(across) or 1) * (_CHART_WIDTH - 1))
        canvas[round((max(up) - y) / (max(up) - min(up) or 1) * (_CHART_HEIGHT - 1))][column] = "●"
    labels = [number(max(up)), *[""] * (_CHART_HEIGHT - 2), number(min(up))]
    width = max(map(len, labels))
    first, second = (MEASURES.get(name, name) for name in records[0].objectives)
    lines = [
        second,
        *(f"{label:>{width}} │{''.join(row)}" for label, row in zip(labels, canvas, strict=True)),
    ]
    lines += [
        f"{'':>{width}} └{'─' * _CHART_WIDTH}",
        f"{'':>{width}}  {first}: {number(min(across))} to {number(max(across))}",
    ]
    return ["", *map(_text, lines), "", _facts(front_facts(records))]


def _clean(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _text(text: str, style: str = "") -> Text:
    """Users' text is never markup, and never steers the terminal."""
    return Text(_clean(text), style)


def _overview(records: list[Record]) -> RenderableType:
    others = [*dict.fromkeys(name for r in records for name in r.objectives if name != "makespan")]
    headings = ["#", "instance", "activities", "makespan", "bound", "gap"]
    headings += [*(MEASURES.get(name, name) for name in others), "feasible"]
    rows = []
    for index, record in enumerate(records, 1):
        values = dict(zip(record.objectives, record.values, strict=False))
        lengths = (
            t and in_standard_time(record.problem, t) for t in (record.makespan, record.lower_bound)
        )
        counts = (len(record.problem.activities), *lengths)
        rows.append(
            [str(index), _clean(record.instance)]
            + ["" if count is None else number(count) for count in counts]
            + [gap(record), *(number(values[name]) if name in values else "" for name in others)]
            + [{True: "yes", False: "NO", None: ""}[record.feasible]]
        )
    lines = _aligned([headings, *rows], left={1})
    return Group(Text(lines[0], "bold"), Text("\n".join(lines[1:])))


def _aligned(rows: list[list[str]], left: set[int]) -> list[str]:
    """Plain columns: rich's tables are too slow for ten thousand rows."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            set_cell_size(cell, width) if column in left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]


@dataclass
class _Gantt:
    record: Record

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[Text]:
        problem = self.record.problem
        activities = {activity.id: activity for activity in problem.activities}
        place = {project.name: n for n, project in enumerate(problem.projects)}
        runs = sorted(
            self.record.schedule or (),
            key=lambda run: (
                place.get(activities[run.activity].project or "", 0),
                run.start,
                run.finish,
            ),
        )
        columns = {"activity": [_clean(run.activity) for run in runs]}
        if any(activity.name for activity in problem.activities):
            names = (_clean(activities[run.activity].name) for run in runs)
            room = max(12, min(_MOST_NAME, options.max_width - 66))
            columns["name"] = [n if len(n) <= room else n[: room - 1] + "…" for n in names]
        if len(problem.projects) > 1:
            columns["project"] = [_clean(activities[run.activity].project or "") for run in runs]
        if problem.phases and options.max_width >= 100:
            phases = {phase.id: _clean(phase.name or phase.id)[:16] for phase in problem.phases}
            columns["phase"] = [
                phases.get(activities[run.activity].phase or "", "") for run in runs
            ]
        left = set(range(len(columns)))
        if problem.has_modes:
            columns["mode"] = [str(run.mode) for run in runs]
        times = times_of(self.record)
        columns["start"] = [times[run.activity][0] for run in runs]
        columns["finish"] = [times[run.activity][1] for run in runs]
        if any(marks := [_mark(activities[run.activity]) for run in runs]):
            left.add(len(columns))
            columns[""] = marks
        heading, *lines = _aligned(
            [[*columns], *map(list, zip(*columns.values(), strict=True))], left
        )
        width = max(_LEAST_BAR, options.max_width - cell_len(heading) - 2)
        scale = width / max(
            1, *(run.finish_range[1] if run.finish_range else run.finish for run in runs)
        )
        yield Text(heading, "bold")
        for line, run in zip(lines, runs, strict=True):
            yield Text.assemble(line, "  ", (_bar(run, scale, width), "cyan"))


def _mark(activity: Activity) -> str:
    if activity.actual:
        return "begun" if activity.actual.finish is None else "done"
    return "pinned" * any(constraint.kind in ("MSO", "MFO") for constraint in activity.constraints)


def _bar(run: Placement, scale: float, width: int) -> str:
    first = max(0, min(round(run.start * scale), width - 1))
    bar = " " * first + (
        "█" * max(1, round(run.finish * scale) - first) if run.finish > run.start else "◆"
    )
    return bar.ljust(round(run.finish_range[1] * scale), "┄") if run.finish_range else bar

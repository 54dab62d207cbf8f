"""Flat tables that read back as input: a row for each mode of each activity."""

import csv as standard_csv
import io
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

import msgspec
from msgspec.structs import replace

from rcpsp_cli import Activity, InputError, Link, Mode, Placement, Problem, Record
from rcpsp_cli.plugin import report
from rcpsp_formats.tables.lists import quoted
from rcpsp_formats.tables.plans import Settings

_HEADINGS = (
    *("instance", "schedule", "id", "name", "project", "mode", "duration", "start", "finish"),
    *("start_date", "finish_date", "predecessors", "resources", "cash_flow", "start_cash"),
    *("release", "duration_low", "duration_high", "cash_flow_low", "cash_flow_high"),
    *("start_low", "start_high", "finish_low", "finish_high", "baseline_start", "baseline_finish"),
    *("makespan", "npv", "settings"),
)
_MEASURES = (
    *("instance", "feasible", "makespan", "lower_bound", "critical_path", "npv", "npv_bound"),
    *("mean_flow_time", "mean_completion_time", "total_project_delay", "max_cash_balance"),
    *("algorithm", "configuration", "seed", "schedules", "seconds"),
)
_EXCEL_ROWS, _EXCEL_TEXT = 1_048_576, 32_767


@report(".csv")
def csv(records: list[Record]) -> bytes:
    """A row for each activity. It reads back as input, also with edited starts."""
    return _csv(_table(records))


@report(None)
def summary(records: list[Record]) -> bytes:
    """CSV with a row for each schedule: its measures and how it was made."""
    return _csv(
        [[*_MEASURES], *([getattr(record, name) for name in _MEASURES] for record in records)]
    )


@report(".xlsx", for_terminal=False)
def xlsx(records: list[Record]) -> bytes:
    """The table of csv, as a workbook."""
    from xlsxwriter import Workbook

    rows = _table(records)
    if len(rows) > _EXCEL_ROWS or any(len(str(cell)) > _EXCEL_TEXT for row in rows for cell in row):
        raise InputError("this is more than a workbook can hold. Use --format csv.")
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Tasks")
        styles = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        sheet.set_row(0, None, book.add_format({"bold": True}))
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, str):  # never a formula or a link
                    sheet.write_string(number, column, cell)
                elif cell is not None:
                    sheet.write(number, column, cell, styles.get(type(cell)))
        for column, cells in enumerate(zip(*rows[:200], strict=True)):
            sheet.set_column(column, column, min(40, 3 + max(len(str(c or "")) for c in cells)))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    return file.getvalue()


def _csv(rows: list[list[Any]]) -> bytes:
    text = io.StringIO()
    standard_csv.writer(text).writerows([_guarded(cell) for cell in row] for row in rows)
    content = text.getvalue()
    # Without a mark, Excel takes UTF-8 for the local code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _guarded(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r", " ", "'")):
        return f"'{cell}"
    return cell.isoformat(" ", "minutes") if isinstance(cell, datetime) else cell


def _table(records: list[Record]) -> list[list[Any]]:
    rows = [
        row | {"schedule": number if len(records) > 1 else None}
        for number, record in enumerate(records, 1)
        for row in _rows(record)
    ]
    used = [
        h for h in _HEADINGS if h in ("start", "finish") or any(r.get(h) is not None for r in rows)
    ]
    return [used, *([row.get(heading) for heading in used] for row in rows)]


def _rows(record: Record) -> Iterator[dict[str, Any]]:
    problem = record.problem
    placed = {run.activity: run for run in record.schedule or ()}
    incoming = defaultdict(list)
    for link in problem.links:
        incoming[link.successor].append(_link(link))
    frame = Settings(replace(problem, activities=(), links=()), record.objectives)
    settings: str | None = msgspec.json.encode(frame).decode()
    numbered = problem.has_modes
    for activity in problem.activities:
        run = placed.get(activity.id)
        for number, mode in enumerate(activity.modes, 1):
            yield {
                "instance": record.instance,
                "mode": number if numbered else None,
                "predecessors": ";".join(incoming[activity.id]) or None if number == 1 else None,
                "makespan": record.makespan,
                "npv": record.npv,
                "settings": settings,
                **_activity(activity),
                **_mode(mode),
                **(_times(problem, run) if run and run.mode == number else {}),
            }
            settings = None


def _activity(activity: Activity) -> dict[str, Any]:
    return {
        "id": activity.id,
        "name": activity.name or None,
        "project": activity.project,
        "release": activity.release or None,
        **dict(zip(("baseline_start", "baseline_finish"), activity.baseline or (), strict=False)),
    }


def _mode(mode: Mode) -> dict[str, Any]:
    return {
        "duration": mode.duration,
        "resources": ";".join(_demand(mode, name) for name in mode.demands) or None,
        "cash_flow": mode.finish_cash or None,
        "start_cash": mode.start_cash or None,
        **_sides("duration", mode.duration_range),
        **_sides("cash_flow", mode.finish_cash_range),
    }


def _times(problem: Problem, run: Placement) -> dict[str, Any]:
    return {
        "start": run.start,
        "finish": run.finish,
        "start_date": problem.date_of(run.start, finish=run.start == run.finish),
        "finish_date": problem.date_of(run.finish, finish=True),
        **_sides("start", run.start_range),
        **_sides("finish", run.finish_range),
    }


def _sides(name: str, spread: tuple[float, float] | None) -> dict[str, Any]:
    return {f"{name}_low": spread[0], f"{name}_high": spread[1]} if spread else {}


def _link(link: Link) -> str:
    kind = link.kind if link.kind != "FS" or link.lag else ""
    return quoted(link.predecessor) + kind + (f"{link.lag:+}" if link.lag else "")


def _demand(mode: Mode, name: str) -> str:
    amounts = [mode.demands[name]]
    if spread := mode.demand_ranges.get(name):
        amounts = [spread[0], *amounts, spread[1]]
    written = "/".join(repr(float(amount)).removesuffix(".0") for amount in amounts)
    return quoted(name) + ("" if written == "1" else f"[{written}]")

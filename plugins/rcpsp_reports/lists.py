"""Small tables in CSV, for a spreadsheet. None of them reads back."""

import csv
import io
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from rcpsp_cli import InputError, Record
from rcpsp_cli.plugin import moments, report
from rcpsp_reports.analysis import Analysis
from rcpsp_reports.changes import moves
from rcpsp_reports.what_if import variants
from rcpsp_reports.wording import times_of

_MOST_WEEKS = 520  # of one activity


@report(None)
def changes(records: list[Record]) -> bytes:
    """CSV of what moved against the input, by how many working periods, and why."""
    record = _one(records)
    rows = (
        [_text(m.activity.id), _text(m.activity.name), m.was, m.now, m.periods, _text(m.reason)]
        for m in moves(record, Analysis(record))
    )
    return _csv(["id", "name", "was", "start", "later_by", "reason"], rows)


@report(None)
def weeks(records: list[Record]) -> bytes:
    """CSV of who does what in each week, from the status date on."""
    record = _one(records)
    rows: list[list[Any]] = []
    analysis, times = Analysis(record), times_of(record)
    now = record.problem.calendar and record.problem.calendar.moment(
        record.problem.status_date or 0, record.problem.time_unit
    )
    for name, (start, finish) in moments(record.problem, record.schedule or ()).items():
        if not (now and start and finish) or name not in analysis.slack:
            continue
        first = max(start, now).date()
        monday = first - timedelta(first.weekday())
        count = ((finish - timedelta(minutes=1)).date() - monday).days // 7 + 1
        label = _text(analysis.activities[name].name)
        rows += [
            [
                monday + timedelta(weeks=week),
                _text(resource),
                amount,
                _text(name),
                label,
                *times[name],
            ]
            for week in range(min(count, _MOST_WEEKS))
            for resource, amount in analysis.modes[name].demands.items()
            if resource in analysis.usage
        ]
    rows.sort(key=lambda row: (row[0], row[1], row[5]))
    return _csv(["week", "resource", "amount", "id", "name", "start", "finish"], rows)


@report(None)
def what_if(records: list[Record]) -> bytes:
    """CSV of the records of what-if: resource, change, makespan and gain."""
    if not (found := variants(records)):
        raise InputError("these are not the plans of a what-if. Run rcpsp what-if.")
    present = records[0].makespan or 0
    rows = (
        [
            _text(name),
            change,
            own.makespan,
            None if own.makespan is None else present - own.makespan,
        ]
        for name, change, own in found
    )
    return _csv(["resource", "change", "makespan", "gain"], rows)


def _one(records: list[Record]) -> Record:
    if len(records) != 1 or records[0].makespan is None:
        raise InputError("this report shows one schedule. Solve, and choose one with --pick.")
    return records[0]


def _text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r", "'")) else text


def _csv(headings: list[str], rows: Iterable[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([headings, *rows])
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")

"""Tells activities from summary rows, headings and footers."""

import re
from collections import defaultdict

from rcpsp_cli.plugin import Row, Source, note

_TOTAL = re.compile(r"(grand )?(total|totals|sum):?", re.IGNORECASE)
# In a summary, these usually just sum up its activities'.
_SUMMED = ("cash_flow", "cost", "income", "actual_start", "actual_finish", "percent_complete")


def without_footers(source: Source, rows: list[Row]) -> list[Row]:
    kept: list[Row] = []
    skipped = []
    for row in rows:
        total = row is rows[-1] and _TOTAL.fullmatch(row["id"].text or row["name"].text)
        # Planning programs give the row for the whole project the id 0.
        whole = row is rows[0] and row["id"].text == "0" and _is_outline(row) and not row["wbs"]
        if kept and all(row[column].text == kept[-1][column].text for column in row.table.columns):
            note(f"{source.label}: ignored {row.place}, which repeats the row above.")
        elif row["id"].text and (_is_linked(row) or not (total or whole)):
            kept.append(row)
        elif total or whole or row["duration"].text in ("", "0"):
            skipped.append(row)
        else:
            raise row["id"].error("this activity has no id. Give it one.")
    if skipped:
        note(
            f"{source.label}: ignored {len(skipped)} row(s) that are no activity, "
            f"the first at {skipped[0].place}."
        )
    return kept


def _is_outline(row: Row) -> bool:
    return "wbs" in row.table.columns or "level" in row.table.columns


def _is_linked(row: Row) -> bool:
    return bool(row["predecessors"] or row["successors"] or row["resources"])


def parents_of(source: Source, rows: list[Row]) -> dict[int, Row]:
    """The summary row right above each row, by the row's number."""
    return _by_code(rows) or _by_level(rows, _levels(source, rows))


def above(row: Row, parents: dict[int, Row]) -> list[Row]:
    """The summaries of a row, the outermost first."""
    chain: list[Row] = []
    while row := parents.get(row.number):  # type: ignore[assignment]
        chain.insert(0, row)
    return chain


def summaries(source: Source, rows: list[Row], parents: dict[int, Row]) -> dict[int, list[Row]]:
    """The activities below each summary row, by the row's number. A bare heading has none."""
    children = defaultdict(list)
    for row in rows:
        if row.number in parents:
            children[parents[row.number].number].append(row)
    below: dict[int, list[Row]] = {number: [] for number in children}
    for row in rows:
        if row.number in children:
            continue
        if (parents or _is_outline(row)) and not row["duration"] and not _is_linked(row):
            below[row.number] = []
            continue
        for ancestor in above(row, parents):
            below[ancestor.number].append(row)
    if bare := [row for row in rows if row.number in below and row.number not in children]:
        note(
            f"{source.label}: read {len(bare)} row(s) without a duration as headings, "
            f"the first at {bare[0].place}."
        )
    return below


def note_ignored(source: Source, rows: list[Row], below: dict[int, list[Row]]) -> None:
    """Of a summary, only its links and its dates apply to its activities."""
    for summary in rows:
        members = below.get(summary.number, [])
        sums = [column for column in _SUMMED if not any(row[column] for row in members)]
        for column in ["resources", "calendar", *sums] if members else ():
            if summary[column] and summary[column].text not in ("0", "0%"):
                heading = summary[column].heading
                note(
                    f"{source.label}: ignored '{heading}' in summary rows; "
                    "give it to their activities."
                )


def _by_code(rows: list[Row]) -> dict[int, Row]:
    """The parent has the longest code that begins the row's own; of equals, the nearest above."""
    codes = [row["wbs"].text.rstrip(".") for row in rows]
    holder = {code: row for code, row in reversed(list(zip(codes, rows, strict=True))) if code}
    parents = {}
    for code, row in zip(codes, rows, strict=True):
        holder[code] = row
        while code := code.rpartition(".")[0]:
            if code in holder:
                parents[row.number] = holder[code]
                break
    return parents


def _levels(source: Source, rows: list[Row]) -> list[int]:
    if all(row["level"] for row in rows):
        return [int(row["level"].number()) for row in rows]
    names = [str(row["name"].value).replace("\xa0", " ") for row in rows]
    indents = [len(name) - len(name.lstrip(" ")) for name in names]
    # Stray spaces are few or uneven; an outline indents most rows, by a steady step.
    step = min((indent - indents[0] for indent in indents if indent > indents[0]), default=0)
    if (
        step < 3
        or any((i - indents[0]) % step for i in indents)
        or 2 * indents.count(indents[0]) > len(rows)
    ):
        return [0] * len(rows)
    note(f"{source.label}: read each row above further indented names as a summary.")
    return indents


def _by_level(rows: list[Row], levels: list[int]) -> dict[int, Row]:
    parents: dict[int, Row] = {}
    open_rows: list[tuple[int, Row]] = []
    for level, row in zip(levels, rows, strict=True):
        while open_rows and open_rows[-1][0] >= level:
            open_rows.pop()
        if open_rows:
            parents[row.number] = open_rows[-1][1]
        open_rows.append((level, row))
    return parents

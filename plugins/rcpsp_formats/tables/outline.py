"""Tells activities from summary rows, headings and footers."""

from collections import defaultdict

from rcpsp_cli.plugin import Row, Source, note, says
from rcpsp_formats.tables.contents import text_of

# In a summary, these usually just sum up its activities'.
_SUMMED = ("cash_flow", "cost", "income", "actual_start", "actual_finish", "percent_complete")


def without_footers(source: Source, rows: list[Row]) -> list[Row]:
    kept: list[Row] = []
    skipped = []
    for row in rows:
        total = row is rows[-1] and any(says("total", row[c].text) for c in ("id", "name"))
        # Planning programs give the row for the whole project the id 0.
        whole = row is rows[0] and row["id"].text == "0" and _is_outline(row) and not row["wbs"]
        if kept and all(text_of(row[c]) == text_of(kept[-1][c]) for c in row.table.columns):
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


def parents_of(rows: list[Row]) -> dict[int, Row]:
    """The summary row right above each row, by the row's number."""
    levels = [int(row["level"].number()) for row in rows if row["level"]]
    return by_code(rows) or (by_level(rows, levels) if len(levels) == len(rows) else {})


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


def by_code(rows: list[Row], column: str = "wbs") -> dict[int, Row]:
    """The parent has the longest code that begins the row's own; of equals, the nearest above."""
    codes = [row[column].text.rstrip(".").removesuffix(".0") for row in rows]
    holder = {code: row for code, row in reversed(list(zip(codes, rows, strict=True))) if code}
    parents = {}
    for code, row in zip(codes, rows, strict=True):
        holder[code] = row
        while code := code.rpartition(".")[0]:
            if code in holder:
                parents[row.number] = holder[code]
                break
    return parents


def by_level(rows: list[Row], levels: list[int]) -> dict[int, Row]:
    parents: dict[int, Row] = {}
    open_rows: list[tuple[int, Row]] = []
    for level, row in zip(levels, rows, strict=True):
        while open_rows and open_rows[-1][0] >= level:
            open_rows.pop()
        if open_rows:
            parents[row.number] = open_rows[-1][1]
        open_rows.append((level, row))
    return parents

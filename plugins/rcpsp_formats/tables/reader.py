"""Reads the plans in a task table. docs/tables.md describes what is accepted."""

from rcpsp_cli import InputError, Record
from rcpsp_cli.plugin import Book, Row, Source, Table, reader
from rcpsp_formats.tables.finding import text_heading
from rcpsp_formats.tables.layout import lay_out
from rcpsp_formats.tables.plans import read_plan

_NEEDED = ("id", "name", "duration", "settings")


def _recognises(source: Source) -> bool:
    """A file that the user names, and that no reader recognises, is offered to this one anyway."""
    book = Book(source)
    if book.names:
        return True
    heading = text_heading(book)[1] if source.text.lstrip()[:1] not in "<{" else None
    return bool(
        heading and heading.score >= 4 and (heading.of_tasks or "predecessors" in heading.roles)
    )


@reader(_recognises)
def table(source: Source) -> list[Record]:
    """A task table in CSV, TSV or a workbook, DSLIB's among them."""
    book = Book(source)
    layout = lay_out(source, book)
    plans: dict[tuple[str, str], list[Row]] = {}
    names = ("", "")
    for row in layout.table.rows:
        # A row that was added to a table of ours joins the plan above it.
        if "settings" in row.table.columns and row["instance"].text:
            names = (row["instance"].text, row["schedule"].text)
        plans.setdefault(names, []).append(row)
    try:
        return [read_plan(source, book, layout, rows) for rows in plans.values()]
    except InputError as error:
        raise InputError(f"{error}{_way_round(layout.table, str(error))}") from None


def _way_round(table: Table, message: str) -> str:
    row = table.rows[0]
    for role in (role for role in table.columns if role not in _NEEDED):
        column = row[role].place().removeprefix(row.place)
        alone = list(table.columns.values()).count(table.columns[role]) == 1
        if f"{column}:" in message and alone and "settings" not in table.columns:
            return f" Or leave the column out with --column {role}=none."
    return ""

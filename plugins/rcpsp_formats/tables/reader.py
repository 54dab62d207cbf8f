"""Finds the task table, and the plans in it. docs/tables.md describes what is accepted."""

from rcpsp_cli import InputError, Record
from rcpsp_cli.plugin import Book, Row, Source, Table, note, reader
from rcpsp_formats.tables import progress
from rcpsp_formats.tables.columns import COLUMNS, DERIVED
from rcpsp_formats.tables.plans import read_plan


def _recognises(source: Source) -> bool:
    book = Book(source)
    if book.names:
        return True
    # One heading is enough, so that the message can say which one is missing.
    return any(book.tables(COLUMNS, "duration")) or any(book.tables(COLUMNS, "id", "predecessors"))


@reader(_recognises)
def table(source: Source) -> list[Record]:
    """A task table in CSV, TSV or a workbook, DSLIB's among them."""
    book = Book(source)
    tasks = _task_table(source, book)
    if tasks.columns.get("name") == tasks.columns["id"]:
        del tasks.columns["name"]
    progress.leave_out_statuses(tasks)
    tasks.note_unused(source.label, DERIVED)
    tasks.learn_style(
        numbers=("duration", "resources", "cash_flow", "cost", "income", "start_cash", "remaining"),
        dates=(
            "start",
            "finish",
            "baseline_start",
            "baseline_finish",
            "release",
            "start_date",
            "finish_date",
            "deadline",
            "constraint_date",
            "second_constraint_date",
            "actual_start",
            "actual_finish",
        ),
        unit="duration",
    )
    plans: dict[tuple[str, str], list[Row]] = {}
    names = ("", "")
    for row in tasks.rows:
        if "settings" in tasks.columns and row["instance"].text:  # an added row joins the one above
            names = (row["instance"].text, row["schedule"].text)
        plans.setdefault(names, []).append(row)
    if not plans:
        raise InputError("there are no activities below the headings. Add one to a row.")
    return [read_plan(source, book, rows) for rows in plans.values()]


def _task_table(source: Source, book: Book) -> Table:
    plain = r"(?!riskanalysis|resources|tp\d).*"  # DSLIB repeats the activities on other sheets
    usual = "baselineschedule|tasks|tasktable|activities|schedule"
    if first := next(book.tables(COLUMNS, "id", "duration", named=usual), None):
        return first
    tables = list(book.tables(COLUMNS, "id", "duration", named=plain if book.names else None))
    if not tables:
        raise InputError(
            "no row holds both of the headings 'id' and 'duration'. Add them above the activities."
        )
    if len(tables) > 1:
        note(
            f"{source.label}: several sheets hold tasks; read '{tables[0].name}'. "
            "Name a sheet 'Tasks' to choose it."
        )
    return tables[0]

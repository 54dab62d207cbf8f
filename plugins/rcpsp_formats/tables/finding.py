"""Finds the sheet, the separator and the row of headings of a table."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rcpsp_cli import InputError
from rcpsp_cli.plugin import Book, Cell, Sheet, Source, Table, note, suggest
from rcpsp_formats.tables.contents import is_date, is_length
from rcpsp_formats.tables.headings import language_of, partial_role, whole_roles

_HEADER_WITHIN = 50
_USUAL = re.compile(r"(baselineschedule|tasks?|tasktable|activities|schedule)\d*")
_REPEATING = re.compile(
    r"(riskanalysis|resources|tp\d).*"
)  # DSLIB lists the activities on these too
_RULE = re.compile(r"[\s:|+-]*---[\s:|+-]*")
_LENGTHS = {"duration", "likely"}
_NAMES = {"id", "label", "name", "description", "wbs"}


class Heading(NamedTuple):
    """A row that may hold the headings. `number` is None for a table that has none."""

    sheet: Sheet
    number: int | None
    score: int
    roles: set[str]

    @property
    def of_tasks(self) -> bool:
        timed = self.roles & _LENGTHS or {"start", "finish"} <= self.roles
        return bool(timed and self.roles & _NAMES)


def _weigh(sheet: Sheet, number: int, wanted: Sequence[str] = ()) -> Heading:
    """A role that a whole heading names counts twice. One letter could be anything."""
    cells = [Cell(value, sheet.style, str) for value in sheet.rows[number][:200] if value != ""]
    texts = [cell.value.strip() for cell in cells if isinstance(cell.value, str)]
    words = [text for text in texts if 1 < len(text) < 60 or text in ("#", "№")]
    whole = {min(own, key=own.__getitem__) for text in words if (own := whole_roles(text))}
    roles = whole | set(filter(None, (partial_role(t) for t in words if not whole_roles(t))))
    score = len(whole) + len(roles) + 10 * sum(text.casefold() in wanted for text in texts)
    if score < 8 and not whole & {"duration", "predecessors"} and _has_values(cells):
        score = 0  # a task that is called Start
    return Heading(sheet, number, score, roles)


def _has_values(cells: list[Cell]) -> bool:
    return any(is_length(cell) or is_date(cell) for cell in cells)


def heading_of(sheet: Sheet, wanted: Sequence[str] = ()) -> Heading:
    """The row that names most roles, or else the first full one. Titles may stand above."""
    widths = [sum(bool(str(cell).strip()) for cell in row) for row in sheet.rows[:_HEADER_WITHIN]]
    full = [n for n, width in enumerate(widths) if width > 1 or max(widths) == 1]
    best = Heading(sheet, None, 0, set())
    for number in full:
        best = max(best, _weigh(sheet, number, wanted), key=lambda own: own.score)
        if best.score >= 6 and number > (best.number or 0) + 2:
            break
    if best.score >= 4 or (best.score and best.number == full[0]):
        return best
    first = next((n for n in full if 2 * widths[n] > max(widths)), None)
    if first is None or _has_values([Cell(each, sheet.style, str) for each in sheet.rows[first]]):
        return Heading(sheet, None, 0, set())
    return _weigh(sheet, first)


def text_heading(book: Book, wanted: Sequence[str] = ()) -> tuple[str, Heading]:
    """Of the separators that split most rows, the one that brings out most headings."""

    def merit(found: tuple[str, Heading]) -> tuple[bool, int, int, int]:
        rows = [row for row in found[1].sheet.rows if row not in ([], ["\0"])]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        most = 2 * widths.total() >= len(rows) or (found[1].of_tasks and widths.total() > 1)
        return most, found[1].score, widths.total(), max(widths.values(), default=0)

    best = max(((sign, heading_of(book.split(sign, 100), wanted)) for sign in ",;\t|"), key=merit)
    return best if merit(best)[0] else (" ", heading_of(book.split(" ", 100), wanted))


def task_table(source: Source, book: Book) -> Table:
    wanted = [heading.casefold() for heading in (source.option("column") or {}).values()]
    wanted = [heading for heading in wanted if not heading.isdecimal()]
    if not book.names:
        if source.option("sheet"):
            raise InputError("this is a text file, which has no sheets. Leave --sheet out.")
        sign, heading = text_heading(book, wanted)
        return table_below(heading._replace(sheet=book.split(sign)), source.label)
    return table_below(_task_sheet(source, book, wanted), source.label)


def _task_sheet(source: Source, book: Book, wanted: list[str]) -> Heading:
    if name := source.option("sheet"):
        if chosen := [s for s in book.sheets() if str(s.name).casefold() == name.casefold()]:
            return heading_of(chosen[0], wanted)
        raise InputError(f"there is no sheet '{name}'. {suggest(name, book.names)}")
    usual = (heading_of(sheet, wanted) for sheet in book.sheets(_USUAL.pattern) if not sheet.hidden)
    if first := next((heading for heading in usual if heading.of_tasks), None):
        return first
    sheets = [*book.sheets(f"(?!{_REPEATING.pattern}).*")] or [*book.sheets()]
    every = [heading_of(sheet, wanted) for sheet in sheets]
    every = [each for each in every if not each.sheet.hidden and each.sheet.rows] or every
    tasks = [each for each in every if each.of_tasks]
    tasks = [each for each in tasks if each.roles & _LENGTHS] or tasks
    if len(tasks) > 1:
        note(
            f"{source.label}: several sheets hold tasks; read '{tasks[0].sheet.name}'. "
            "Choose another with --sheet."
        )
    return tasks[0] if tasks else max(every, key=lambda each: each.score)


def table_below(heading: Heading, label: str) -> Table:
    """With no roles yet. A table without headings gets empty ones."""
    sheet, number = heading.sheet, heading.number
    sheet.lines = sheet.lines or [*range(1, len(sheet.rows) + 1)]
    if number is None:
        number = next((n for n, row in enumerate(sheet.rows) if len(row) > 1), 0)
        sheet.rows.insert(number, [""] * max(map(len, sheet.rows), default=0))
        sheet.lines.insert(number, 1)
    elif _is_headings(sheet, number + 1):  # as Primavera's fields, with their labels below
        number += 1
    if _is_headings(sheet, number - 1):
        pairs = zip(sheet.rows[number - 1], sheet.rows[number], strict=False)
        sheet.rows[number] = [_either(*pair) for pair in pairs]
    _tidy_up(sheet, number, label)
    table = Table(sheet, number, {})
    sheet.style.language = language_of(table.headings)
    return table


def _is_headings(sheet: Sheet, number: int) -> bool:
    if not 0 <= number < len(sheet.rows):
        return False
    cells = [Cell(each, sheet.style, str) for each in sheet.rows[number]]
    return (
        not _has_values(cells) and len((own := _weigh(sheet, number)).roles) > 2 and own.score > 4
    )


def _either(upper: Any, lower: Any) -> Any:
    return upper if not whole_roles(str(lower)) and whole_roles(str(upper)) else lower or upper


def _tidy_up(sheet: Sheet, header: int, label: str) -> None:
    """Without ruled lines and a second table, and with room for a list that lacks its quotes."""
    rows, headings = sheet.rows, sheet.rows[header]
    for number in range(header + 1, len(rows)):
        if number == header + 1 and _RULE.fullmatch("".join(map(str, rows[number]))):
            rows[number] = []
        if _is_blank(rows[number - 1]) and not _is_blank(rows[number]) and rows[number] != headings:
            cells = [Cell(each, sheet.style, str) for each in rows[number]]
            own = Heading(sheet, None, 0, set()) if _has_values(cells) else _weigh(sheet, number)
            if own.score >= 4 and own.roles & {"id", "capacity"}:
                note(f"{label}: ignored the second table, from {sheet.place(number)} on.")
                del rows[number:]
                break
    last = str(headings[-1]) if headings else ""
    if {"predecessors", "successors"} & {*whole_roles(last), partial_role(last)}:
        for row in rows[header + 1 :]:
            if len(row) > len(headings):
                row[len(headings) - 1 :] = [";".join(row[len(headings) - 1 :]).strip("; ")]


def _is_blank(row: list[Any]) -> bool:
    return not any(str(cell).strip() for cell in row)


def other_tables(book: Book, tasks: Table) -> Iterator[Table]:
    """Those on the other sheets, which hold no tasks of their own."""
    for sheet in book.sheets(r"(?!riskanalysis|agenda|tp\d|resources$).*"):
        if sheet is not tasks.sheet and (heading := heading_of(sheet)).score >= 4:
            yield table_below(heading, "")

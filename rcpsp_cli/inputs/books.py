"""Opens a workbook, or delimited text, as sheets."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from rcpsp_cli.inputs.calendars import (
    CALENDAR_COLUMNS,
    SETTINGS,
    Settings,
    calendar_options,
    named_calendars,
    read_calendars,
    with_settings,
)
from rcpsp_cli.inputs.capacities import RESOURCE_COLUMNS, RESOURCE_FACTS, read_resources
from rcpsp_cli.inputs.cells import Cell, Style
from rcpsp_cli.inputs.clock import Clock
from rcpsp_cli.inputs.sheets import Sheet, Synonyms, Table, key
from rcpsp_cli.inputs.sources import WORKBOOK_MARKS, Source, read_file
from rcpsp_cli.messages import InputError, listing, located, note
from rcpsp_cli.model.calendar import Calendar
from rcpsp_cli.model.problem import STANDARD, Problem, Resource

MOST_CELLS = 30_000_000

_REFERENCE = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_ERROR_CELL = re.compile(_REFERENCE + rb'[^>]*\bt="e"')
_UNCALCULATED = re.compile(
    _REFERENCE + rb'(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


class Book:
    """The sheets of a workbook, each read when it is asked for. A text file is one sheet."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._sheets: dict[str, Sheet] = {}
        self.names: list[str] = []
        if source.data.startswith(WORKBOOK_MARKS):
            from python_calamine import CalamineWorkbook

            self._workbook = _guarded(CalamineWorkbook.from_filelike, io.BytesIO(source.data))
            self.names = self._workbook.sheet_names

    def tables(self, synonyms: Synonyms, *needed: str, named: str | None = None) -> Iterator[Table]:
        """The tables with these columns; with `named`, only in sheets that match this pattern."""
        for sheet in self._sheets_named(named):
            if table := sheet.table(synonyms, *needed):
                yield table
        if not self.names and named is None and (table := self._text_table(synonyms, needed)):
            yield table

    def calendars(self) -> dict[str, Settings]:
        """The settings of each calendar, by name: the Calendar sheet's, then `--calendars`."""
        tables = (t for s in SETTINGS for t in self.tables(CALENDAR_COLUMNS, s, named="calendars?"))
        defined = read_calendars(table) if (table := next(tables, None)) else {}
        given = calendars_in_file(self._source._options)
        return defined | given | {STANDARD: defined.get(STANDARD, {}) | given.get(STANDARD, {})}

    def clock(
        self,
        settings: Mapping[str, Cell],
        lengths: list[Cell],
        *,
        hourly: bool = False,
        calendars: Mapping[str, Settings] | None = None,
        derived: Sequence[Cell] = (),
    ) -> Clock:
        """The working time of the settings and the options, in a unit that fits `lengths`.

        With `calendars`, it has room for those and for elapsed time, and fits the `derived` lengths
        too, which have no say in what a bare number means.
        """
        options = self._source._options
        if "holidays" in settings and options.get("holidays"):
            note(f"{self._source.label}: --holidays replaces the holidays of its calendar.")
        settings = {**settings, **calendar_options(options)}
        if "start" not in settings and (status := options.get("status_date")):
            cell = Cell.of_option("--status-date", status, options)
            settings |= {"start": cell} if cell.date() else {}
        calendar, unit = with_settings(Calendar(), settings), options.get("time_unit")
        read = [cell.length() for cell in lengths]
        clock = Clock.fitting(calendar, read + [[(Fraction(1), "hour")]] * hourly, unit)
        terms = [unit for length in read for amount, unit in length if amount]
        if any(terms) and not all(terms):
            note(f"{self._source.label}: lengths without a unit are read as {clock.unit}s.")
        if calendars is None:
            return clock
        named = named_calendars(calendar, calendars)
        if not (named or derived or any(cell.elapsed for cell in lengths)):
            return clock
        return clock.with_calendars(named, [*lengths, *derived], bool(unit))

    def clock_of(self, problem: Problem) -> Clock:
        """That of a problem whose axis is settled, with the calendars that this book adds."""
        clock = Clock.of(problem)
        added = named_calendars(clock.timing.calendar(), self.calendars())
        calendars = {calendar.name: calendar for calendar in (*clock.calendars, *added)}
        return Clock(clock.calendar, clock.unit, tuple(calendars.values()))

    def resources(self, clock: Clock) -> tuple[list[Resource], list[str]]:
        """The resources of the Resources sheet, and the names of its consumables."""
        named = "resources|resourcetable|resourcesheet|capacities"
        tables = (
            t for f in RESOURCE_FACTS for t in self.tables(RESOURCE_COLUMNS, "name", f, named=named)
        )
        table = next(tables, None)
        return read_resources(table, clock, self._source.label) if table else ([], [])

    def _sheets_named(self, named: str | None) -> Iterator[Sheet]:
        for name in self.names:
            if named is None or re.fullmatch(rf"({named})\d*", key(name)):
                if name not in self._sheets:
                    self._sheets[name] = Sheet(
                        name, self._cells(name), Style(self._source._options)
                    )
                yield self._sheets[name]

    def _cells(self, name: str) -> list[list[Any]]:
        xml = _guarded(_sheet_xml, self._source.data, name)
        filled = re.findall(_REFERENCE + rb"[^>]*(?<!/)>", xml)
        width = max(map(_column, {letters for letters, _ in filled}), default=0) + 1
        if filled and width * int(filled[-1][1]) > MOST_CELLS:
            raise InputError(
                f"sheet '{name}' spans more than the limit of {MOST_CELLS:,} cells. "
                "Delete the stray cells far to the right or far down."
            )
        content = _guarded(self._workbook.get_sheet_by_name, name)
        rows = _guarded(content.to_python, skip_empty_area=False)
        # The library reads these as empty, which would silently drop a link or a cost.
        for pattern, text in ((_ERROR_CELL, "#ERROR!"), (_UNCALCULATED, "#UNCALCULATED!")):
            for letters, number in pattern.findall(xml):
                rows += [[] for _ in range(int(number) - len(rows))]
                row, column = rows[int(number) - 1], _column(letters)
                row += [""] * (column + 1 - len(row))
                row[column] = text
        return rows

    def _text_table(self, synonyms: Synonyms, needed: tuple[str, ...]) -> Table | None:
        """The separator is the one that brings out most headings."""
        text = self._source.text
        csv.field_size_limit(max(csv.field_size_limit(), 2**24))
        heads = {
            sign: self._split(text[:200_000], sign, 100).table(synonyms, *needed)
            for sign in ",;\t|"
        }
        found = {sign: len(table.columns) for sign, table in heads.items() if table}
        if not found:
            return None
        if "\0" in text:
            line = text[: text.index("\0")].count("\n") + 1
            raise InputError(f"line {line}: there is a NUL character. Remove it.")
        return self._split(text, max(found, key=lambda sign: found[sign])).table(synonyms, *needed)

    def _split(self, text: str, separator: str, most: int | None = None) -> Sheet:
        sheet = Sheet(
            None, [], Style(self._source._options, usual_mark="." if separator == "," else None)
        )
        spaced = f'{separator} "' in text  # else leading spaces stay, as they may be an outline
        reader = csv.reader(
            io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=spaced
        )
        line = 1
        try:
            for row in islice(reader, most):
                sheet.rows.append(row)
                sheet.lines.append(line)
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {line}: {error}. Check its quotation marks.") from None
        # The end mark is a row of its own, unless an open quotation has swallowed it.
        if most is None and sheet.rows.pop() != ["\0"]:
            raise InputError(f"line {sheet.lines[-1]}: a quotation mark is never closed. Close it.")
        return sheet


def side_table(
    path: Any, options: Mapping[str, Any], columns: Synonyms, first: str, *facts: str
) -> Table:
    """The table of a file that an option names. It needs the column `first` and one of `facts`."""
    book = Book(Source("", str(path), read_file(Path(path)), _options=options))
    if table := next((t for fact in facts for t in book.tables(columns, first, fact)), None):
        return table
    raise InputError(
        f"it needs the headings {listing(columns[c][0] for c in (first, facts[0]))}. Add them."
    )


def calendars_in_file(options: Mapping[str, Any]) -> dict[str, Settings]:
    if not (path := options.get("calendars")):
        return {}
    with located(str(path)):
        table = side_table(path, options, CALENDAR_COLUMNS, "name", *SETTINGS[1:])
        table.note_unused(str(path))
        defined = read_calendars(table)
        named_calendars(Calendar(), defined)  # so that a fault is told with this file's name
        with_settings(Calendar(), defined.get(STANDARD, {}))
    return defined


def _guarded(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    try:
        return function(*arguments, **keywords)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise InputError(
            f"this workbook is damaged or has a password ({error}). Save it again as .xlsx."
        ) from None


def _sheet_xml(data: bytes, name: str) -> bytes:
    """A sheet of an .xlsx file as it is stored; nothing for the other formats."""
    if not data.startswith(b"PK"):
        return b""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            sheet = next(each for each in sheets if each.get("name") == name)
            link = next(value for tag, value in sheet.items() if tag.endswith("}id"))
            parts = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            target = next(part.attrib["Target"] for part in parts if part.get("Id") == link)
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        except (KeyError, StopIteration):
            return b""


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1

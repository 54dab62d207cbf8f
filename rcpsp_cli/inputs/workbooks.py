"""The cells of a workbook, as a person sees them."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from rcpsp_cli.messages import InputError

MOST_CELLS = 30_000_000
ERROR, UNCALCULATED = "#ERROR!", "#UNCALCULATED!"

Fault = tuple[int, int, str]  # a row, a column, and what stands in for the value
Merge = tuple[tuple[int, int], tuple[int, int]]

_REFERENCE = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_ERROR_CELL = re.compile(_REFERENCE + rb'[^>]*\bt="e"')
_FORMULA = re.compile(
    _REFERENCE + rb"([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>)(?:<(?:\w+:)?v>([^<]*))?"
)
_BINARY_ROW, _BINARY_ERRORS = 0, (3, 11)  # kinds of record in .xlsb


class Workbook:
    """The library reads a formula without a value as empty, which would silently drop a link."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        with _guarded():
            self._data, self._book = data, CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
        self._parts = self._archive.namelist() if self._archive else []
        self.names: list[str] = self._book.sheet_names
        sheets = self._book.sheets_metadata
        self.hidden = {each.name for each in sheets if each.visible != SheetVisibleEnum.Visible}

    def cells(self, name: str) -> list[list[Any]]:
        with _guarded():
            merges: list[Merge] = []
            if "xl/workbook.xml" in self._parts:
                faults = self._of_xlsx(name)
            elif "xl/workbook.bin" in self._parts:
                faults = list(self._of_xlsb(name))
            else:
                faults = list(self._of_ods(name, merges) if self._archive else self._of_xls(name))
            sheet = self._book.get_sheet_by_name(name)
            rows = sheet.to_python(skip_empty_area=False)
        for row, column, text in faults:
            _require_room(name, row, column)
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        # A merged cell holds for all its rows. Across columns, it is a title.
        for (first, column), (last, _) in sheet.merged_cell_ranges or merges:
            for cells in rows[first + 1 : last + 1]:
                if column < min(len(cells), len(rows[first])) and any(map(str, cells)):
                    cells[column] = rows[first][column]
        return rows

    def _read(self, part: str) -> bytes:
        assert self._archive
        return self._archive.read(part) if part in self._parts else b""

    def _linked(self, relations: str, link: str) -> bytes:
        parts = ElementTree.fromstring(self._read(relations))
        target = next((part.attrib["Target"] for part in parts if part.get("Id") == link), "")
        return self._read(target[1:] if target.startswith("/") else f"xl/{target}")

    def _of_xlsx(self, name: str) -> list[Fault]:
        index = self._read("xl/workbook.xml")
        sheets = ElementTree.fromstring(index).iterfind(".//{*}sheet")
        links = (
            v for s in sheets if s.get("name") == name for k, v in s.items() if k[-3:] == "}id"
        )
        xml = self._linked("xl/_rels/workbook.xml.rels", next(links, ""))
        if filled := re.findall(_REFERENCE + rb"[^>]*(?<!/)>", xml):
            _require_room(name, int(filled[-1][1]) - 1, max(map(_column, {c for c, _ in filled})))
        formulas = _FORMULA.findall(xml)
        # Some programs write 0 for every formula, and leave the work to whatever opens the file.
        deferred = b'fullCalcOnLoad="1"' in index and all(f[3] in (b"0", b"") for f in formulas)
        marks = [
            (letters, number, UNCALCULATED)
            for letters, number, attributes, value in formulas
            if deferred or not (value or b't="str"' in attributes)
        ]
        marks += [(letters, number, ERROR) for letters, number in _ERROR_CELL.findall(xml)]
        return [(int(number) - 1, _column(letters), text) for letters, number, text in marks]

    def _of_xlsb(self, name: str) -> Iterator[Fault]:
        wide = name.encode("utf-16-le")
        label = struct.pack("<I", len(wide) // 2) + wide
        link = re.search(rb"(r\0I\0d\0(?:\d\0)+)" + re.escape(label), self._read("xl/workbook.bin"))
        relations = "xl/_rels/workbook.bin.rels"
        stream = io.BytesIO(self._linked(relations, link[1].decode("utf-16-le")) if link else b"")
        row = 0
        while (kind := _varint(stream)) is not None:
            body = stream.read(_varint(stream) or 0)
            if kind == _BINARY_ROW:
                row = int.from_bytes(body[:4], "little")
            elif kind in _BINARY_ERRORS:
                yield row, int.from_bytes(body[:4], "little"), ERROR

    def _of_xls(self, name: str) -> Iterator[Fault]:
        import xlrd

        book = xlrd.open_workbook(file_contents=self._data, on_demand=True, logfile=io.StringIO())
        sheet = book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                yield from [(row, column, ERROR)] * (kind == xlrd.XL_CELL_ERROR)

    def _of_ods(self, name: str, merges: list[Merge]) -> Iterator[Fault]:
        tables = ElementTree.fromstring(self._read("content.xml")).iterfind(".//{*}table")
        lines = (
            r for t in tables if _own(t)["name"] == name for r in t.iterfind(".//{*}table-row")
        )
        row = 0
        for line in lines:
            column = 0
            for cell in line:
                own = _own(cell)
                if "error" in (value for key, value in cell.items() if key.endswith("value-type")):
                    yield row, column, ERROR
                elif "formula" in own and "value-type" not in own and not "".join(cell.itertext()):
                    yield row, column, UNCALCULATED
                if (height := int(own.get("number-rows-spanned", 1))) > 1:
                    merges.append(((row, column), (row + height - 1, column)))
                column += int(own.get("number-columns-repeated", 1))
            row += int(_own(line).get("number-rows-repeated", 1))


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, InputError):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise InputError(
            f"this workbook is damaged or has a password ({error}). Save it again as .xlsx."
        ) from None


def _require_room(name: str, row: int, column: int) -> None:
    if (row + 1) * (column + 1) > MOST_CELLS:
        raise InputError(
            f"sheet '{name}' spans more than the limit of {MOST_CELLS:,} cells. "
            "Delete the stray cells far to the right or far down."
        )


def _own(element: ElementTree.Element) -> dict[str, str]:
    """Its attributes, without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _varint(stream: io.BytesIO) -> int | None:
    value = 0
    for shift in range(0, 28, 7):
        if not (byte := stream.read(1)):
            return None
        value |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            break
    return value


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1

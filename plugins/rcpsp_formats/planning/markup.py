"""XML whose elements know their place, so that one can be changed and the rest left as it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from rcpsp_cli import InputError

MOST_ELEMENTS = 8_000_000
_DEEPEST = 200


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    begin: int  # in the document's bytes
    closing: int = 0  # where its end tag begins
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found

    def fields(self) -> dict[str, str]:
        """The text of each child that has some."""
        return {child.tag: text for child in self.children if (text := child.text.strip())}


class Document:
    def __init__(self, text: str) -> None:
        first = text.find("<")
        self._lead, self._data = (
            text[: max(0, first)],
            text[max(0, first) :].encode(errors="replace"),
        )
        self._edits: list[tuple[int, int, str]] = []
        self.root = _parse(self._data)

    def put(self, parent: Element, tag: str, value: str, after: Sequence[str] = ()) -> None:
        """Set a child's text. A missing one goes behind the last of `after`, if there is one."""
        prefix = re.match(rb"<([\w.-]+:)?", self._data[parent.begin : parent.begin + 80])
        name = (prefix[1] or b"").decode() + tag if prefix else tag
        written = f"<{name}>{value}</{name}>"
        if own := parent.all(tag):
            if own[0].text.strip() != value:
                self._edits.append((own[0].begin, self._end(own[0]), written))
        elif earlier := [child for child in parent.children if child.tag in after]:
            end = self._end(earlier[-1])
            self._edits.append((end, end, self._indent(earlier[-1]) + written))

    def remove(self, element: Element) -> None:
        self._edits.append((element.begin - len(self._indent(element)), self._end(element), ""))

    def text(self) -> str:
        parts, done = [], 0
        for begin, end, written in sorted(self._edits, key=lambda edit: edit[:2]):
            parts += [self._data[done:begin], written.encode()]
            done = end
        return self._lead + b"".join([*parts, self._data[done:]]).decode()

    def _end(self, element: Element) -> int:
        opened = self._data.index(b">", element.begin) + 1
        empty = self._data[opened - 2 : opened] == b"/>"
        return opened if empty else self._data.index(b">", element.closing) + 1

    def _indent(self, element: Element) -> str:
        before = self._data[max(0, element.begin - 80) : element.begin]
        return before[len(before.rstrip()) :].decode()


def _parse(data: bytes) -> Element:
    parser, count = expat.ParserCreate("utf-8"), 0
    parser.buffer_text = True
    open_elements = [Element("", {}, 0, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if count > MOST_ELEMENTS or len(open_elements) > _DEEPEST:
            raise InputError(
                f"this is above the limit of {MOST_ELEMENTS:,} XML elements, nested {_DEEPEST} "
                "deep. Split the plan, or save it without timephased data."
            )
        own = Element(
            tag.rpartition(":")[2], attributes, parser.CurrentLineNumber, parser.CurrentByteIndex
        )
        open_elements[-1].children.append(own)
        open_elements.append(own)

    def end(_: str) -> None:
        open_elements.pop().closing = parser.CurrentByteIndex

    def characters(text: str) -> None:
        if not open_elements[-1].children:
            open_elements[-1].text += text

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse_doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno}: this XML is damaged or cut short "
            f"({expat.ErrorString(error.code)}). Export it again."
        ) from None
    return open_elements[0].children[0]


def refuse_doctype(*_: Any) -> None:
    raise InputError(
        "this XML has a DOCTYPE, which can define entities and reach other files. No planning "
        "tool writes one: remove it, or export the plan again."
    )

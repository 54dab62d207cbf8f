"""The tables of an XER file: %T names one, %F its fields, %R is a row, and %E ends the file."""

from collections import defaultdict
from itertools import zip_longest

from rcpsp_cli import InputError
from rcpsp_formats.planning.fields import Fields

Tables = dict[str, list[Fields]]


def read_tables(text: str) -> Tables:
    tables: Tables = defaultdict(list)
    name, lines = "", text.replace("\0", "").split("\n")
    headings: list[str] = []
    for number, line in enumerate(lines, 1):
        if line.startswith("%R"):
            following = number
            while following < len(lines) and not lines[following].startswith("%"):
                line, following = f"{line}\n{lines[following]}", following + 1  # a raw line break
            cells = line.rstrip("\r\n").split("\t")[1:]
            tables[name].append(
                Fields(dict(zip_longest(headings, cells[: len(headings)], fillvalue="")), number)
            )
        elif line.startswith("%T"):
            name, headings = line[2:].strip(), []
        elif line.startswith("%F"):
            headings = [heading.strip() for heading in line.split("\t")[1:]]
        elif line.startswith("%E"):
            return tables
    raise InputError(
        f"line {len(lines)}: the file ends without its closing %E, so it is cut short. "
        "Export it again."
    )


def text_of(value: str) -> str:
    """Primavera doubles quotation marks, and writes a line break as two DEL characters."""
    return value.replace('""', '"').replace("\x7f\x7f", "\n").strip()


def with_changes(text: str, changes: dict[int, dict[str, str]]) -> str:
    """The text with new values in the rows that begin at these lines."""
    lines = text.split("\n")
    headings: list[str] = []
    for index, line in enumerate(lines):
        if line.startswith("%F"):
            headings = [heading.strip() for heading in line.split("\t")]
        elif index + 1 in changes:
            end = index + 1
            while not lines[end].startswith("%"):
                end += 1
            row = "\n".join(lines[index:end])
            body = row.rstrip("\r\n")
            cells = body.split("\t")
            for heading, value in changes[index + 1].items():
                column = headings.index(heading)
                cells += [""] * (column + 1 - len(cells)) * bool(value)
                cells[column : column + 1] = [value] * (column < len(cells))
            lines[index:end] = ("\t".join(cells) + row[len(body) :]).split("\n")
    return "\n".join(lines)

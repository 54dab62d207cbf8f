"""Finds an outline that no column of codes or levels states."""

import re
from itertools import pairwise

from rcpsp_cli.plugin import Cell, Row, Table, note, says
from rcpsp_formats.tables.contents import days_in, filled, text_of
from rcpsp_formats.tables.lists import Names, references
from rcpsp_formats.tables.outline import by_code, by_level
from rcpsp_formats.tables.roles import Roles


def parent_may_be_link(roles: Roles) -> None:
    """In a list of the nodes of a graph, a "parent" is a predecessor."""
    table, columns = roles.table, roles.columns
    if (
        "parent" not in columns
        or "parent" in roles.given
        or {"predecessors", "successors"} & set(columns)
    ):
        return
    key = next((role for role in ("id", "label", "name") if role in columns), "id")
    rows = {text_of(row[key]): row for row in table.rows}
    pairs = [(row, rows.get(text_of(row["parent"]))) for row in table.rows if filled(row["parent"])]
    if any(parent is None or _is_shorter(parent, row) for row, parent in pairs):
        del columns["parent"]


def _is_shorter(parent: Row, child: Row) -> bool:
    return 0 < (days_in(parent["duration"]) or 0) < (days_in(child["duration"]) or 0)


def settle(roles: Roles, called: dict[str, Row]) -> None:
    """`called` has the rows by what links call them."""
    table, columns, rows = roles.table, roles.columns, roles.table.rows
    names = Names(called)
    follows = {
        row.number: [called[link.other] for link in references(row["predecessors"], names) or ()]
        for row in rows
    }

    def is_outline(parents: dict[int, Row]) -> bool:
        """No activity outlasts its summary, or waits for it."""
        pairs = [(row, parents[row.number]) for row in rows if row.number in parents]
        waits = any(parent is each for row, parent in pairs for each in follows[row.number])
        return (
            bool(pairs) and not waits and 4 * sum(_is_shorter(p, r) for r, p in pairs) < len(pairs)
        )

    codes = [code for row in rows if (code := text_of(row["wbs"]))]
    if 3 * len(set(codes)) < 2 * len(codes) and columns["wbs"] != columns["id"]:
        roles.take("phase", columns.pop("wbs"))  # Primavera's names the group, not the row
    if (
        "level" in columns
        and "level" not in roles.given
        and "outline" not in rows[0]["level"].heading.casefold()
    ):
        levels = [int(days_in(row["level"]) or 0) for row in rows]
        if not is_outline(by_level(rows, levels)):
            del columns["level"]
    # 1.0 heads 1.1, unless it is a task like them.
    if any(code.endswith(".0") for code in codes) and "wbs" in columns and "wbs" not in roles.given:
        parents = by_code(rows)
        idle = any(
            days_in(parent["duration"]) == 0 and filled(parent["successors"])
            for parent in parents.values()
        )
        if parents and (idle or not is_outline(parents)):
            del columns["wbs"]
    if "parent" in columns and "wbs" not in columns:
        table.derive("wbs", _codes_by_parent(rows), "parent")
    if by_code(rows) or any(filled(row["level"]) for row in rows):
        return
    label, indents = roles.source.label, _indents(rows)
    dotted = any(re.fullmatch(r"\w*\d(\.\d+)+\.?", row["id"].text) for row in rows)
    if dotted and is_outline(by_code(rows, "id")):
        note(f"{label}: dotted ids are read as an outline, so that X is the summary of X.1.")
        table.derive("wbs", {row.number: row["id"].text for row in rows}, "id")
    elif is_outline(by_level(rows, indents)):
        note(f"{label}: read each row above further indented names as a summary.")
        table.derive("level", {r.number: n for r, n in zip(rows, indents, strict=True)}, "id")
    else:
        _headings(label, table, follows)


def _indents(rows: list[Row]) -> list[int]:
    """Stray spaces are few or uneven. An outline indents runs of rows, by a steady step."""
    indents = max(([_indent(row[column]) for row in rows] for column in ("name", "id")), key=sum)
    step = min((indent - indents[0] for indent in indents if indent > indents[0]), default=0)
    most = 2 * indents.count(indents[0]) <= len(rows)
    runs = any(indents[0] < indent == following for indent, following in pairwise(indents))
    steady = step > 1 and not any((indent - indents[0]) % step for indent in indents)
    return (
        indents if steady and ((most and runs) if step < 3 else (most or runs)) else [0] * len(rows)
    )


def _indent(cell: Cell) -> int:
    text = str(cell.value).replace("\xa0", " ").expandtabs(4)
    return len(text) - len(text.lstrip(" ")) if text.strip() else 0


def _codes_by_parent(rows: list[Row]) -> dict[int, str]:
    named = {
        text_of(row[role]): row for role in ("name", "id") for row in rows if filled(row[role])
    }
    codes = {}
    for row in rows:
        chain = [row]
        while (above := named.get(text_of(chain[0]["parent"]))) and len(chain) < 30:
            chain.insert(0, above)
        codes[row.number] = ".".join(str(each.number + 1) for each in chain)
    return codes


def _headings(label: str, table: Table, follows: dict[int, list[Row]]) -> None:
    """A row with a name, but no duration and no links, heads the rows below it."""
    rows = table.rows
    linked = {row.number for own in follows.values() for row in own}
    linked |= {row.number for row in rows if follows[row.number] or filled(row["successors"])}
    untimed = [r for r in rows if r["duration"].value == "" and not filled(r["resources"])]
    untimed = [row for row in untimed if row["id"].text and row is not rows[-1]]
    stated = {row.number for row in untimed if says("summary", text_of(row["kind"]))}
    heads = stated.copy()
    if linked or any(filled(row["start"]) for row in rows):
        heads |= {row.number for row in untimed} - linked
    if stated & linked:
        note(f"{label}: the links of summary rows without a duration are ignored.")
        table.derive("predecessors", dict.fromkeys(stated, ""))
    if heads and "wbs" not in table.columns:
        note(f"{label}: {len(heads)} row(s) without a duration head the rows below them.")
        first = min(heads)
        levels = {row.number: 1 + (first < row.number not in heads) for row in rows}
        table.derive("level", levels, "id")

"""Tables and charts, and the formats that they can be had in."""

import csv
import io
import re
from pathlib import Path
from typing import Any

from msgspec import Struct
from rich.console import Group
from rich.table import Table
from rich.text import Text

from rcpsp_cli.messages import InputError, suggest
from rcpsp_cli.pages import html_page

FORMATS = {"table": ".txt", "markdown": ".md", "csv": ".csv", "latex": ".tex", "html": ".html"}

_SCRIPT = """
add(document.body, "h1", DATA.title);
for (const { title, headings, rows } of Object.values(DATA.tables)) {
  add(document.body, "h2", title);
  fillTable(add(document.body, "table"), headings, rows);
}
for (const { title, traces, across, up } of DATA.charts) {
  add(document.body, "h2", title);
  const safe = (value) => (typeof value === "string" ? plain(value) : value);
  const named = traces.map((each) => ({ ...each, name: plain(each.name), x: each.x?.map(safe) }));
  const type = typeof traces[0].x?.[0] === "string" ? "category" : "-";
  const xaxis = { title: { text: plain(across) }, type }, yaxis = { title: { text: plain(up) } };
  draw(add(document.body, "div"), named, { height: 340, xaxis, yaxis });
}
"""


class Grid(Struct):
    title: str
    headings: list[str]
    rows: list[list[Any]]

    def texts(self) -> list[list[str]]:
        return [
            [_text(h, cell) for h, cell in zip(self.headings, row, strict=True)]
            for row in self.rows
        ]


class Chart(Struct):
    title: str
    traces: list[dict[str, Any]]  # as Plotly takes them
    across: str
    up: str


class Findings(Struct):
    """What `compare` and `tune` found. Each table has a title, headings and rows."""

    title: str
    tables: dict[str, Grid]
    charts: list[Chart]


def _text(heading: str, cell: Any) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(cell))
    if heading in ("p", "p (Holm)"):
        return f"{cell:.2g}"
    return f"{cell:z.3f}" if abs(cell) < 1 else f"{cell:.2f}"


def format_of(name: str | None, path: Path | None) -> str:
    if not name and path:
        name = next(
            (n for n, ending in FORMATS.items() if ending == path.suffix.lower()), path.suffix
        )
    if name and name not in FORMATS:
        raise InputError(f"there is no format '{name}' for tables. {suggest(name, FORMATS)}")
    return name or "table"


def present(findings: Findings, form: str, table: str | None = None) -> Any:
    """Text, or for the terminal something that rich can print. CSV holds one table, the first."""
    if table and table not in findings.tables:
        hint = " The records need --reference." * (table == "records")
        raise InputError(
            f"there is no table '{table}' here. {suggest(table, findings.tables)}{hint}"
        )
    grids = [findings.tables[table]] if table else list(findings.tables.values())
    if form == "html":
        shown = {grid.title: Grid(grid.title, grid.headings, grid.texts()) for grid in grids}
        return html_page(
            findings.title, "", _SCRIPT, Findings(findings.title, shown, findings.charts)
        )
    if form == "csv":
        return _csv(grids[0])
    if form == "table":
        return Group(Text(findings.title, "bold"), *map(_rich, grids))
    return "\n".join(map(_markdown if form == "markdown" else _latex, grids))


def _rich(grid: Grid) -> Group:
    if not grid.rows:
        return Group("", Text(grid.title, "bold"), "none")
    table = Table(box=None)
    for heading, cell in zip(grid.headings, grid.rows[0], strict=True):
        table.add_column(
            Text(heading), justify="left" if isinstance(cell, str) else "right", overflow="fold"
        )
    for row in grid.texts():
        table.add_row(*map(Text, row))
    return Group("", Text(grid.title, "bold"), table)


def _csv(grid: Grid) -> str:
    text = io.StringIO()
    guarded = (
        [
            f"'{cell}" if isinstance(cell, str) and re.match(r"[=+@\t\r-]", cell) else cell
            for cell in row
        ]
        for row in [grid.headings, *grid.rows]
    )
    csv.writer(text, lineterminator="\n").writerows(guarded)
    return text.getvalue()


def _markdown(grid: Grid) -> str:
    rows = [grid.headings, ["---"] * len(grid.headings), *grid.texts()]
    lines = (
        " | ".join(re.sub(r"[\\|*`<>\[\]]|\b_|_\b", r"\\\g<0>", cell) for cell in row)
        for row in rows
    )
    return f"### {grid.title}\n\n" + "".join(f"| {line} |\n" for line in lines)


def _latex(grid: Grid) -> str:
    """For the booktabs package."""
    named = {
        "\\": "textbackslash",
        "~": "textasciitilde",
        "^": "textasciicircum",
        "<": "textless",
        ">": "textgreater",
        "|": "textbar",
    }
    signs = str.maketrans(
        {sign: f"\\{sign}" for sign in "&%$#_{}"}
        | {sign: f"\\{name}{{}}" for sign, name in named.items()}
        | {"[": "{[}"}
    )
    head, *body = (
        " & ".join(c.translate(signs) for c in row) + r" \\"
        for row in [grid.headings, *grid.texts()]
    )
    columns = "".join(
        "l" if isinstance(cell, str) else "r" for cell in (grid.rows or [grid.headings])[0]
    )
    return "\n".join(
        [
            r"\begin{table}",
            rf"\caption{{{grid.title.translate(signs)}}}",
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )

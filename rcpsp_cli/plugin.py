"""The plugin API for registering and describing components. It does not import numba.

docs/api.md describes every name.
"""

from rcpsp_cli.inputs.books import Book
from rcpsp_cli.inputs.cells import Cell
from rcpsp_cli.inputs.clock import Clock
from rcpsp_cli.inputs.sheets import Row, Table
from rcpsp_cli.inputs.sources import Source
from rcpsp_cli.messages import note
from rcpsp_cli.model.measures import cash_flows, project_spans
from rcpsp_cli.model.portfolio import join
from rcpsp_cli.pages import html_page
from rcpsp_cli.registry.hooks import hookimpl, offer
from rcpsp_cli.search.components import (
    Amount,
    Count,
    Share,
    Size,
    algorithm,
    objective,
    reader,
    report,
    requires,
    serves,
)

__all__ = [
    "Amount",
    "Book",
    "Cell",
    "Clock",
    "Count",
    "Row",
    "Share",
    "Size",
    "Source",
    "Table",
    "algorithm",
    "cash_flows",
    "hookimpl",
    "html_page",
    "join",
    "note",
    "objective",
    "offer",
    "project_spans",
    "reader",
    "report",
    "requires",
    "serves",
]

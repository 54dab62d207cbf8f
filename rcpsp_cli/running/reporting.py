"""Chooses a report format and runs it."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.protocol import is_renderable

from rcpsp_cli.messages import InputError
from rcpsp_cli.model.record import Record
from rcpsp_cli.registry.binding import bind, split
from rcpsp_cli.registry.catalogue import find, of_family
from rcpsp_cli.search.components import Operator, traits

_PAGE_WIDTH = 110


def format_for(path: Path) -> str | None:
    """The report format that a file's ending stands for."""
    if path.suffix.lower() in ("", ".parquet"):
        return None
    formats = of_family("report").values()
    return next((f.name for f in formats if traits(f.function).suffix == path.suffix.lower()), None)


def report_format(text: str, parameters: Mapping[str, Any]) -> Operator:
    wishes = split(text)
    if len(wishes) != 1:
        raise InputError(f"--format takes one format, not '{text}'.")
    return bind(find("report", wishes[0][0]), wishes[0][1] | dict(parameters))


def draw(form: Operator, records: Sequence[Record]) -> Any:
    """Text, bytes, or something that rich can print."""
    result = form.call(form.function, list(records), **form.parameters)
    if not isinstance(result, bytes) and not is_renderable(result):
        raise InputError(f"{form.title} returned neither text nor bytes. Fix it.")
    return result


def to_bytes(drawing: Any) -> bytes:
    if not isinstance(drawing, str | bytes):
        page = io.StringIO()
        Console(file=page, width=_PAGE_WIDTH, color_system=None).print(drawing)
        drawing = page.getvalue()
    return drawing.encode() if isinstance(drawing, str) else drawing

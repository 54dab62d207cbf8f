import sys
from typing import Annotated

from typer import Option

from rcpsp_cli.cli.options import Inputs, Output
from rcpsp_cli.cli.terminal import prepare, print_result
from rcpsp_cli.inputs.reading import load
from rcpsp_cli.messages import InputError
from rcpsp_cli.running import reporting
from rcpsp_cli.search.components import traits
from rcpsp_cli.store.files import write_atomically


def report(
    inputs: Inputs = None,
    output: Output = None,
    format: Annotated[
        str | None, Option(help="table, csv, json, html or xlsx. Default: by the ending of -o.")
    ] = None,
) -> None:
    """Show schedules as a table, a page or a spreadsheet."""
    output = prepare(output, inputs or [])
    if output and not format:
        format = reporting.format_for(output)
        if not format and output.suffix:
            raise InputError(f"{output}: no report format has this ending. Add --format.")
    form = reporting.report_format(format or "table", {})
    if not output and sys.stdout.isatty() and not traits(form.function).for_terminal:
        raise InputError(f"a {form.name} report cannot be shown in a terminal. Add -o FILE.")
    drawing = reporting.draw(form, load(inputs or "-", {}))
    if output:
        write_atomically(output, reporting.to_bytes(drawing))
    else:
        print_result(drawing)

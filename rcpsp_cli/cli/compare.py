from pathlib import Path
from typing import Annotated

from typer import Option

from rcpsp_cli import studies
from rcpsp_cli.cli.options import Inputs
from rcpsp_cli.cli.terminal import prepare, put
from rcpsp_cli.experiments.presenting import format_of, present


def compare(
    inputs: Inputs = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write here.")
    ] = None,
    reference: Annotated[
        Path | None,
        Option(metavar="FILE", help="CSV of instance, lower_bound, best_known, critical_path."),
    ] = None,
    format: Annotated[
        str | None,
        Option(help="table, markdown, csv, latex or html. Default: by the ending of -o."),
    ] = None,
    table: Annotated[
        str | None, Option(help="Only one: summary, friedman, pairs, mann-whitney or records.")
    ] = None,
) -> None:
    """Compare the configurations of a campaign: deviations, ranks, tests and charts."""
    output = prepare(output, [*(inputs or []), str(reference)])
    form = format_of(format, output)
    put(present(studies.compare(*inputs or ["-"], reference=reference), form, table), output)

from pathlib import Path
from typing import Annotated

from typer import Option

from rcpsp_cli.cli.options import Inputs
from rcpsp_cli.cli.terminal import prepare, put
from rcpsp_cli.experiments.comparing import compare_results, read_reference
from rcpsp_cli.experiments.presenting import format_of, present
from rcpsp_cli.experiments.results import read_results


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
        str | None, Option(help="Only one: summary, friedman, pairs or records.")
    ] = None,
) -> None:
    """Compare the configurations of a campaign: deviations, ranks, tests and charts."""
    output = prepare(output, [*(inputs or []), str(reference)])
    form = format_of(format, output)
    results = read_results(inputs or ["-"])
    known = read_reference(reference, results.instances) if reference else {}
    put(present(compare_results(results, known), form, table), output)

from typing import Any

from rcpsp_cli import pipeline
from rcpsp_cli.cli.options import Inputs, Output, with_problem_options
from rcpsp_cli.cli.terminal import deliver, prepare


@with_problem_options
def parse(inputs: Inputs = None, output: Output = None, **options: Any) -> None:
    """Read plans and instances into a schedule file."""
    output = prepare(output, inputs or [])
    deliver(pipeline.parse(inputs or "-", **options), output)

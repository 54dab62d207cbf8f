from functools import partial
from typing import Any

from rcpsp_cli import pipeline
from rcpsp_cli.cli import options as shared
from rcpsp_cli.cli.terminal import prepare, search_and_deliver


@shared.with_problem_options
def improve(
    inputs: shared.Inputs = None,
    output: shared.Output = None,
    operators: shared.Operators = None,
    objective: shared.Objective = None,
    schedules: shared.Schedules = None,
    time_limit: shared.TimeLimit = None,
    seed: shared.Seed = 0,
    workers: shared.Workers = None,
    parameters: shared.Parameters = None,
    **options: Any,
) -> None:
    """Apply improvers (fbi by default) to existing schedules. None gets worse."""
    options |= shared.search_options(locals())
    search = partial(pipeline.improve, inputs or "-", seed=seed, workers=workers, **options)
    search_and_deliver(search, prepare(output, inputs or []))

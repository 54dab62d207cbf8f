from functools import partial
from typing import Annotated, Any

from typer import Option

from rcpsp_cli import pipeline
from rcpsp_cli.cli import options as shared
from rcpsp_cli.cli.terminal import prepare, search_and_deliver


@shared.with_problem_options
def solve(
    inputs: shared.Inputs = None,
    output: shared.Output = None,
    algorithm: shared.Algorithm = None,
    operators: shared.Operators = None,
    objective: shared.Objective = None,
    schedules: shared.Schedules = None,
    time_limit: shared.TimeLimit = None,
    generations: shared.Generations = None,
    seed: Annotated[int | None, Option(help="The seed of the random numbers. Default: 0.")] = None,
    workers: shared.Workers = None,
    parameters: shared.Parameters = None,
    config: Annotated[
        str | None, Option(metavar="FILE[:NAME]", help="Settings in TOML, as tune writes them.")
    ] = None,
    **options: Any,
) -> None:
    """Search for the best schedule of each problem."""
    options |= shared.search_options(locals())
    search = partial(
        pipeline.solve,
        inputs or "-",
        algorithm=algorithm,
        seed=seed,
        workers=workers,
        config=config,
        **options,
    )
    search_and_deliver(search, prepare(output, inputs or []))

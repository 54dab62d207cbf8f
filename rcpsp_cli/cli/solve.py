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
    algorithm: Annotated[str, Option(help="See: rcpsp plugins --kind algorithm")] = "auto",
    operators: shared.Operators = None,
    objective: shared.Objective = "makespan",
    schedules: shared.Schedules = None,
    time_limit: shared.TimeLimit = None,
    generations: shared.Generations = None,
    seed: shared.Seed = 0,
    workers: shared.Workers = None,
    parameters: shared.Parameters = None,
    **options: Any,
) -> None:
    """Search for the best schedule of each problem."""
    search = partial(
        pipeline.solve,
        inputs or "-",
        algorithm=algorithm,
        operators=",".join(operators or []),
        objective=objective or "makespan",
        schedules=schedules,
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        workers=workers,
        parameters=shared.pairs("--set", parameters),
        **options,
    )
    search_and_deliver(search, prepare(output, inputs or []))

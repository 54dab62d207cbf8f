from typing import Annotated

from typer import Option

from rcpsp_cli import pipeline
from rcpsp_cli.cli.options import Output, Seed
from rcpsp_cli.cli.terminal import deliver, prepare


def generate(
    output: Output = None,
    count: Annotated[int, Option(help="How many instances.")] = 1,
    seed: Seed = 0,
    activities: Annotated[int, Option(help="Activities, without the two dummies.")] = 30,
    resources: Annotated[int, Option(help="Renewable resources.")] = 4,
    modes: Annotated[int, Option(help="Modes of each activity.")] = 1,
    budgets: Annotated[int, Option(help="Non-renewable resources.")] = 0,
    max_duration: Annotated[int, Option(help="The longest duration.")] = 10,
    links: Annotated[float, Option(help="Predecessors of an activity, on average.")] = 1.8,
    resource_factor: Annotated[float, Option(help="The share of resources that each uses.")] = 0.6,
    resource_strength: Annotated[float, Option(help="From 0, scarce, to 1, ample.")] = 0.25,
) -> None:
    """Make seeded random instances of any size."""
    arguments = dict(locals())
    output = prepare(arguments.pop("output"), [])
    deliver(pipeline.generate(**arguments), output)

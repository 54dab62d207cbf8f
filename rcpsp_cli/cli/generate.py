from typing import Annotated

from typer import Argument, Option

from rcpsp_cli import pipeline
from rcpsp_cli.cli.options import Output, Seed
from rcpsp_cli.cli.terminal import deliver, prepare


def generate(
    inputs: Annotated[
        list[str] | None,
        Argument(
            metavar="[INPUT]...", help="Networks to add to, in place of random ones; - for a pipe."
        ),
    ] = None,
    output: Output = None,
    count: Annotated[int, Option(help="How many instances.")] = 1,
    seed: Seed = 0,
    projects: Annotated[int, Option(help="Projects in each instance.")] = 1,
    activities: Annotated[
        int | None, Option(help="In each project, less two dummies. Default: 30.")
    ] = None,
    resources: Annotated[int | None, Option(help="Renewable resources. Default: 4.")] = None,
    modes: Annotated[int | None, Option(help="Modes of each activity. Default: 1.")] = None,
    budgets: Annotated[int | None, Option(help="Non-renewable resources. Default: 0.")] = None,
    max_duration: Annotated[int | None, Option(help="The longest duration. Default: 10.")] = None,
    links: Annotated[float | None, Option(help="Predecessors on average. Default: 1.8.")] = None,
    resource_factor: Annotated[
        float | None, Option(help="The share of the resources that an activity uses. Default: 0.6.")
    ] = None,
    resource_strength: Annotated[
        float | None, Option(help="From 0, scarce, to 1, ample. Default: 0.25.")
    ] = None,
    recipe: Annotated[
        str | None,
        Option(help="Add a paper's cash flows: iga, two-phase, two-phase-varied, nsga2 or hga."),
    ] = None,
    negative: Annotated[float, Option(help="For iga: the share of negative cash flows.")] = 0.4,
    slack: Annotated[float, Option(help="For iga: the deadline's share above the makespan.")] = 0.1,
    blur: Annotated[
        float | None, Option(help="Make values uncertain by up to this share. For hga: 0.3.")
    ] = None,
) -> None:
    """Make seeded random instances of any size, or add cash flows and uncertainty to others."""
    given = {name: value for name, value in locals().items() if value is not None}
    output = prepare(given.pop("output", None), inputs or [])
    deliver(pipeline.generate(*given.pop("inputs", ()), **given), output)

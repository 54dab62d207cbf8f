from pathlib import Path
from typing import Annotated, Any

from msgspec.structs import asdict
from typer import Option

from rcpsp_cli import studies
from rcpsp_cli.cli import options as shared
from rcpsp_cli.cli.terminal import prepare, progress_bar, put
from rcpsp_cli.experiments import designs, tuning
from rcpsp_cli.experiments.configurations import overridden, to_toml
from rcpsp_cli.experiments.presenting import format_of, present
from rcpsp_cli.running.settings import Settings


@shared.with_problem_options
def tune(
    inputs: shared.Inputs = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="The best configuration, in TOML."),
    ] = None,
    factor: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=A,B,C",
            help="A parameter, or a kind of operator, and its levels. Repeatable.",
        ),
    ] = None,
    design: Annotated[
        str | None, Option(help="L9, L27 or surface. Default: the smallest array.")
    ] = None,
    response: Annotated[
        list[str] | None,
        Option(help="deviation or seconds; for fronts hypervolume, spread, size. Repeatable."),
    ] = None,
    report: Annotated[
        Path | None,
        Option(metavar="FILE", help="The analysis as .html, with plots, or .md, .csv, .tex."),
    ] = None,
    runs: Annotated[Path | None, Option(metavar="FOLDER", help="Keep the runs, to resume.")] = None,
    results: Annotated[
        Path | None,
        Option(metavar="FILE", help="Analyse this table of treatments, and run nothing."),
    ] = None,
    algorithm: shared.Algorithm = None,
    seeds: shared.Seeds = 1,
    operators: shared.Operators = None,
    objective: shared.Objective = None,
    schedules: shared.Schedules = None,
    time_limit: shared.TimeLimit = None,
    generations: shared.Generations = None,
    workers: shared.Workers = None,
    parameters: shared.Parameters = None,
    cluster: shared.Cluster = None,
    **options: Any,
) -> None:
    """Find good parameters and operators by a designed experiment."""
    base = overridden(Settings(), algorithm=algorithm, **shared.search_options(locals()))
    output, report = (prepare(path, [*(inputs or []), str(results)]) for path in (output, report))
    form = format_of(None, report)
    if results:
        experiment = tuning.read_experiment(results, factor or [], response or [])
        levels, findings = designs.analysed(experiment, design)
        best = tuning.treated(base, levels)
    else:
        factors = {
            name: [level.strip() for level in text.split(",")]
            for name, text in shared.pairs("--factor", factor).items()
        }
        with progress_bar() as show:
            keywords, findings = studies.tune(
                inputs or "-",
                factors=factors,
                base=asdict(base),
                design=design,
                responses=response or [],
                folder=runs,
                seeds=seeds,
                workers=workers,
                cluster=cluster,
                on_progress=show,
                **options,
            )
        best = Settings(**keywords)
    if output:
        put(to_toml({"tuned": best}), output)
    put(present(findings, form), report)

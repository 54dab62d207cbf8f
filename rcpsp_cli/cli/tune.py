from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from typer import Option

from rcpsp_cli import pipeline
from rcpsp_cli.cli import options as shared
from rcpsp_cli.cli.terminal import prepare, progress_bar, put
from rcpsp_cli.experiments import designs, tuning
from rcpsp_cli.experiments.campaign import run_campaign
from rcpsp_cli.experiments.configurations import overridden, to_toml
from rcpsp_cli.experiments.presenting import format_of, present
from rcpsp_cli.experiments.results import read_results
from rcpsp_cli.messages import InputError
from rcpsp_cli.running.settings import Settings, worker_count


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
    else:
        factors = {
            n: [level.strip() for level in text.split(",")]
            for n, text in shared.pairs("--factor", factor).items()
        }
        design = design or ("L9" if len(factors) <= 4 else "L27")
        treatments = designs.treatments(design.replace("l", "L"), factors)
        configurations = {tuning.name_of(each): tuning.treated(base, each) for each in treatments}
        records = pipeline.parse(inputs or "-", **options)
        with nullcontext(runs) if runs else TemporaryDirectory() as folder, progress_bar() as show:
            tally = run_campaign(
                records, configurations, seeds, Path(folder), worker_count(workers), cluster, show
            )
            if tally.failed:
                raise InputError(
                    f"{tally.failed} runs failed, so the treatments cannot be compared."
                )
            experiment = tuning.observe(treatments, read_results([folder]), response or [])
    best, findings = (designs.response_surface if design == "surface" else designs.main_effects)(
        experiment
    )
    if output:
        put(to_toml({"tuned": tuning.treated(base, best)}), output)
    put(present(findings, form), report)

"""The commands for experiments as plain functions. docs/experiments.md explains the options."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Unpack

from msgspec.structs import asdict

from rcpsp_cli.experiments import designs, tuning
from rcpsp_cli.experiments.campaign import Tally, run_campaign
from rcpsp_cli.experiments.comparing import compare_results, read_reference
from rcpsp_cli.experiments.configurations import overridden
from rcpsp_cli.experiments.presenting import Findings
from rcpsp_cli.experiments.results import read_results
from rcpsp_cli.inputs.options import FilePath, ProblemOptions
from rcpsp_cli.inputs.reading import Input
from rcpsp_cli.messages import InputError
from rcpsp_cli.pipeline import parse
from rcpsp_cli.running.batch import Progress
from rcpsp_cli.running.settings import Settings, worker_count

Configuration = Mapping[str, Any]  # the keywords of `solve` that say how to search


def bench(
    *inputs: Input,
    folder: FilePath,
    configurations: Mapping[str, Configuration],
    seeds: int = 1,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **options: Unpack[ProblemOptions],
) -> Tally:
    """Run each configuration on each instance with each seed, unless the folder has that run."""
    named = {name: Settings(**own) for name, own in configurations.items()}
    records, count = parse(*inputs, **options), worker_count(workers)
    return run_campaign(records, named, seeds, Path(folder), count, cluster, on_progress)


def compare(*inputs: FilePath, reference: FilePath | None = None) -> Findings:
    """The tables of a campaign's folder, or of schedule files."""
    results = read_results(inputs)
    return compare_results(
        results, read_reference(reference, results.instances) if reference else {}
    )


def tune(
    *inputs: Input,
    factors: Mapping[str, Sequence[Any]],
    base: Configuration | None = None,
    design: str | None = None,
    responses: Sequence[str] = (),
    folder: FilePath | None = None,
    seeds: int = 1,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **options: Unpack[ProblemOptions],
) -> tuple[dict[str, Any], Findings]:
    """The best configuration, as keywords of `solve`, and the analysis that chose it."""
    settings = overridden(Settings(), **base or {})
    design = design or ("L9" if len(factors) <= 4 else "L27")
    levels = {name: [*map(str, own)] for name, own in factors.items()}
    treatments = designs.treatments(design.replace("l", "L"), levels)
    named = {tuning.name_of(each): tuning.treated(settings, each) for each in treatments}
    records, count = parse(*inputs, **options), worker_count(workers)
    with nullcontext(folder) if folder else TemporaryDirectory() as runs:
        tally = run_campaign(records, named, seeds, Path(runs), count, cluster, on_progress)
        if tally.failed:
            raise InputError(f"{tally.failed} runs failed, so the treatments cannot be compared.")
        experiment = tuning.observe(treatments, read_results([runs]), responses)
    best, findings = designs.analysed(experiment, design)
    return asdict(tuning.treated(settings, best)), findings

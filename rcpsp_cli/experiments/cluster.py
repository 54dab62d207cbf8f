"""Hands the runs of a campaign to a Dask cluster, which does all the scheduling."""

import logging
import pickle
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from rcpsp_cli.messages import InputError, import_extra, note
from rcpsp_cli.registry.catalogue import components, version_of
from rcpsp_cli.running.pool import Job, Key, Result, Stop, attempt
from rcpsp_cli.version import __version__

_SECONDS_TO_CONNECT = 10


def run_on_cluster(
    jobs: Iterator[Job[Key]], address: str, needed: set[tuple[str, str]], stop: Stop
) -> Iterator[tuple[Key, Result]]:
    """`needed` holds the package and the name of each component that the jobs use."""
    distributed = import_extra("distributed", "cluster")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we say what goes wrong, once
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}). "
            "Start one with: dask scheduler. Or leave out --cluster to run here."
        ) from None
    running: dict[Any, Job[Key]] = {}
    vetted: set[str] = set()
    with client, client.as_current():
        try:
            while not stop():
                threads = client.nthreads()
                _vet(client, [worker for worker in threads if worker not in vetted], needed)
                vetted.update(threads)
                if not threads:
                    note(f"waiting for workers. Start some with: dask worker {address}")
                for job in islice(jobs, max(0, 8 * sum(threads.values()) + 8 - len(running))):
                    # As bytes, so that Dask does not search the problem for tasks.
                    running[client.submit(_work, pickle.dumps(job[1:]), pure=False)] = job
                if not running:
                    return
                with suppress(TimeoutError):
                    distributed.wait([*running], timeout=0.5, return_when="FIRST_COMPLETED")
                for future in [future for future in running if future.done()]:
                    yield _collected(future, running.pop(future), distributed)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"lost the cluster at {address} ({type(error).__name__}: {error}). "
                "The finished runs are kept; the same command does the rest."
            ) from None


def _work(job: bytes) -> Result:
    return attempt(*pickle.loads(job))


def _collected(future: Any, job: Job[Key], distributed: Any) -> tuple[Key, Result]:
    try:
        return job[0], future.result()
    except distributed.KilledWorker:
        return job[0], Result(
            [], InputError(f"{job[1].instance}: each worker that tried it died."), []
        )


def _inventory() -> tuple[str, dict[tuple[str, str], str]]:
    return __version__, {(c.package, c.name): version_of(c.package) for c in components()}


def _vet(client: Any, workers: list[str], needed: set[tuple[str, str]]) -> None:
    answers = client.run(_inventory, workers=workers, on_error="return") if workers else {}
    for worker, answer in answers.items():
        if isinstance(answer, OSError):
            continue  # it has just left
        if isinstance(answer, Exception) or answer[0] != __version__:
            raise InputError(
                f"the worker {worker} lacks rcpsp-cli {__version__}. Install it there."
            )
        for package, name in sorted(needed - set(answer[1])):
            raise InputError(
                f"the worker {worker} lacks the plugin '{name}'. "
                f"Install {package} there and restart it."
            )
        for package, name in sorted(needed):
            if (theirs := answer[1][package, name]) != version_of(package):
                raise InputError(
                    f"the worker {worker} has {package} {theirs}, not {version_of(package)}. "
                    "Install the same version there and restart it."
                )

"""Runs many searches side by side.

These are processes, not threads: on small problems a third of the time is Python's.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from rcpsp_cli.messages import InputError, log
from rcpsp_cli.model.record import Record
from rcpsp_cli.running.one import run_one
from rcpsp_cli.running.settings import Settings

Key = TypeVar("Key")
Job = tuple[Key, Record, Settings]


class Result(NamedTuple):
    records: list[Record]
    error: InputError | None
    notes: list[str]


class Stop:
    """A flag that Ctrl-C raises, and that worker processes see."""

    def __init__(self) -> None:
        self.flag = multiprocessing.RawValue("b", 0)

    def __call__(self) -> bool:
        return bool(self.flag.value)

    @contextmanager
    def on_interrupt(self) -> Iterator[None]:
        """The first Ctrl-C lets searches hand in their best; the second ends everything."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def handle(*_: Any) -> None:
            if self():
                raise KeyboardInterrupt
            self.flag.value = 1

        before = signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)


class _Notebook(logging.Handler):
    """Collects the notes of this thread, for the main process to print."""

    def __init__(self) -> None:
        super().__init__()
        self.thread = threading.get_ident()
        self.notes: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.notes.append(record.getMessage())


_stop: Callable[[], bool] = bool


def attempt(record: Record, settings: Settings) -> Result:
    """Run one search in a worker. A failure is handed back, not raised."""
    notebook = _Notebook()
    log.addHandler(notebook)
    try:
        return Result(run_one(record, settings, 1, _stop), None, notebook.notes)
    except InputError as error:
        return Result([], error, notebook.notes)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = f"{type(error).__name__} at {place.filename}, line {place.lineno}: {error}"
        return Result([], InputError(f"{record.instance}: {cause}"), notebook.notes)
    finally:
        log.removeHandler(notebook)


def _enter_worker(stop: Stop) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.handlers.clear()
    log.propagate = False
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    """Windows keeps a dead parent's id, and a forked sibling keeps its sentinel open."""
    parent = multiprocessing.parent_process()
    assert parent
    first = os.getppid()
    while os.getppid() == first and parent.is_alive():
        parent.join(0.5)
    os._exit(1)


def run_many(jobs: Iterable[Job[Key]], workers: int, stop: Stop) -> Iterator[tuple[Key, Result]]:
    """Results as they come. Only a few jobs are in flight, and none begins after a stop."""
    import rcpsp_cli.search.run  # noqa: F401  (imported once, for all forked workers)

    waiting = iter(jobs)
    while suspects := (yield from _until_a_crash(waiting, workers, stop)):
        for suspect in suspects:  # one of them took its process down; alone, it shows which
            if (yield from _until_a_crash(iter([suspect]), 1, stop)):
                key, record, _ = suspect
                message = (
                    f"{record.instance}: the worker died; memory ran out, or a compiled plugin "
                    "crashed. NUMBA_BOUNDSCHECK=1 helps to find a plugin's fault."
                )
                yield key, Result([], InputError(message), [])


def _until_a_crash(
    waiting: Iterator[Job[Key]], workers: int, stop: Stop
) -> Generator[tuple[Key, Result], None, list[Job[Key]]]:
    """Returns the jobs that were in flight when a worker died."""
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    running: dict[Future[Result], Job[Key]] = {}
    unsent: list[Job[Key]] = []
    with ProcessPoolExecutor(workers, context, _enter_worker, (stop,)) as pool:
        try:
            while True:
                unsent += islice(waiting, 0 if stop() else 4 * workers - len(running))
                while unsent:
                    future = pool.submit(attempt, *unsent[0][1:])
                    running[future] = unsent.pop(0)
                if not running:
                    return []
                # On Windows, Ctrl-C does not reach a wait without a time limit.
                for future in wait(running, 0.5, FIRST_COMPLETED).done:
                    result = future.result()
                    yield running.pop(future)[0], result
        except BrokenProcessPool:
            return [*running.values(), *unsent]
        except BaseException:
            stop.flag.value = 1  # or leaving the pool would wait for the searches to end
            raise

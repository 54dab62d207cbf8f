"""Runs many searches side by side.

These are processes, not threads: on small problems a third of the time is Python's.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from rcpsp_cli.messages import InputError, log, note
from rcpsp_cli.model.record import Record
from rcpsp_cli.running.one import run_one
from rcpsp_cli.running.settings import Settings

Key = TypeVar("Key")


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
    finally:
        log.removeHandler(notebook)


def _enter_worker(stop: Stop) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.handlers.clear()
    log.propagate = False
    threading.Thread(target=_leave_with_parent, args=(os.getppid(),), daemon=True).start()


def _leave_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        threading.Event().wait(0.5)
    os._exit(1)


def run_many(
    jobs: Iterable[tuple[Key, Record, Settings]], workers: int, stop: Stop
) -> Iterator[tuple[Key, Result]]:
    """Results as they come. Only a few jobs are in flight, and none begins after a stop."""
    import rcpsp_cli.search.run  # noqa: F401  (imported once, for all forked workers)

    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    waiting = iter(jobs)
    running: dict[Future[Result], Key] = {}
    with ProcessPoolExecutor(workers, context, _enter_worker, (stop,)) as pool:
        try:
            while True:
                for key, *job in islice(waiting, 0 if stop() else 3 * workers - len(running)):
                    running[pool.submit(attempt, *job)] = key  # type: ignore[arg-type]
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    result = future.result()
                    for message in result.notes:
                        note(message)
                    yield running.pop(future), result
        except BrokenProcessPool:
            raise InputError(
                "a worker process died: it ran out of memory, or a compiled plugin crashed. "
                "Try --workers 1, with NUMBA_BOUNDSCHECK=1 to find a plugin's fault."
            ) from None
        finally:
            if running:
                stop.flag.value = 1

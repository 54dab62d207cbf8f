"""On a first run, another process compiles into the cache what this one will need later.

That takes a kernel's signature, so it serves those whose annotations name exact types.
"""

import atexit
import importlib
import inspect
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, get_args

from numba import types

from rcpsp_cli.kernels.compiling import has_compiled
from rcpsp_cli.kernels.instance import Instance
from rcpsp_cli.kernels.jit import promised
from rcpsp_cli.kernels.struct import Struct

_NUMBERS = {int: types.int64, bool: types.boolean, float: types.float64}
_once = threading.Lock()


def compile_ahead(instance: Instance, functions: list[Callable[..., Any]]) -> None:
    """The kernels that these functions use, in their order."""
    if not has_compiled() or not _once.acquire(blocking=False):
        return
    jobs = []
    for kernel in dict.fromkeys(k for function in functions for k in _kernels(function, set())):
        wanted = inspect.signature(kernel.py_func).parameters.values()
        signature = tuple(_exact(each.annotation, instance) for each in wanted)
        if None not in signature and signature not in kernel.signatures:
            jobs.append((kernel.__module__, kernel.__name__, signature))
    with suppress(OSError):
        if jobs:
            _start(jobs)


def _kernels(function: Any, seen: set[str]) -> Iterator[Any]:
    """Those in its module, and in the modules of its own package that that imports from."""
    module = getattr(function, "__module__", None) or ""
    seen.add(module)
    for value in [*vars(sys.modules[module]).values()]:
        home = getattr(value, "__module__", None) or ""
        if home == module and hasattr(value, "py_func"):
            yield value
        elif home not in seen and home.split(".")[0] == module.split(".")[0]:
            yield from _kernels(value, seen)


def _exact(annotation: Any, instance: Instance) -> Any:
    """Its numba type, or None."""
    if not isinstance(annotation, type):
        parts = [_exact(part, instance) for part in get_args(annotation)]
        if getattr(annotation, "__origin__", None) is tuple and None not in parts:
            return types.BaseTuple.from_types(parts)
        return next((part for part in get_args(annotation) if isinstance(part, types.Type)), None)
    if issubclass(annotation, Struct):
        return (type(instance) if annotation is Instance else annotation)._numba_type_
    if issubclass(annotation, tuple):
        parts = [_exact(part, instance) for part in annotation.__annotations__.values()]
        return None if None in parts else types.BaseTuple.from_types(parts, annotation)
    return _NUMBERS.get(annotation)


def _start(jobs: list[tuple[str, str, Any]]) -> None:
    other = subprocess.Popen(
        [sys.executable, "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    atexit.register(other.kill)
    assert other.stdin and other.stdout
    with other.stdin:
        pickle.dump(jobs, other.stdin)
    lines, done = other.stdout, list[bytes]()

    def wait_for(count: int) -> None:
        while len(done) < count:
            done.append(lines.readline())  # if it has failed, that returns at once

    for count, (module, name, _) in enumerate(jobs, 1):
        promised[os.getpid(), module, name] = lambda count=count: wait_for(count)  # type: ignore[misc]


if __name__ == "__main__":
    report, sys.stdout = sys.stdout, sys.stderr
    for module, name, signature in pickle.load(sys.stdin.buffer):
        getattr(importlib.import_module(module), name).compile(signature)
        print(file=report, flush=True)

"""How kernels are compiled and cached."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

from rcpsp_cli.kernels.instance import DatedInstance
from rcpsp_cli.version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

# For this process, a module and a kernel's name: a function that waits while another compiles it.
promised: dict[tuple[int, str, str], Callable[[], None]] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: without the GIL, and cached on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if folder := _cache_folder((function.__module__ or "").partition(".")[0]):
        # numba reads its folder when caching is enabled; other users of numba keep theirs.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            if os.path.exists(function.__code__.co_filename):
                compiled.enable_caching()
                _load_with_care(compiled._cache, function)
        finally:
            numba.config.CACHE_DIR = theirs
    return cast(Function, compiled)


def _load_with_care(cache: Any, function: Callable[..., Any]) -> None:
    """A file that is on its way is waited for, and one that was cut short is compiled again."""
    load = cache.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        promised.pop((os.getpid(), function.__module__, function.__name__), bool)()
        try:
            return load(*arguments)
        except Exception:
            cache.flush()
            return None

    cache.load_overload = load_or_forget


def helper(function: Function) -> Function:
    """Mark a function that kernels call. It is compiled into each of them."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True)(function))


def helper_unless_dated(dated: Callable[..., Any]) -> Callable[[Function], Function]:
    """As `helper`, but for a `DatedInstance`, the compiler takes `dated` in its place."""

    def decorate(plain: Function) -> Function:
        @wraps(plain)
        def either(instance: Any, *arguments: Any, **keywords: Any) -> Any:
            chosen = dated if isinstance(instance, DatedInstance) else plain
            return chosen(instance, *arguments, **keywords)

        options = {"error_model": "numpy", "forceinline": True}

        @overload(either, jit_options=options, strict=False)
        def choose(*types: Any, **_: Any) -> Any:
            return dated if types[0] is DatedInstance._numba_type_ else plain

        return cast(Function, either)

    return decorate


@helper
def unsigned(index: int) -> int:
    """An index that numba need not test for being negative, which counts in the hottest loops."""
    return np.uint32(index)  # type: ignore[return-value]


@cache
def _cache_folder(package: str) -> str | None:
    """A writable folder, keyed on our helpers and the package's: numba misses edits to those."""
    key = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    theirs = () if package == "rcpsp_cli" else getattr(sys.modules.get(package), "__path__", ())
    for root in (Path(__file__).parent, *map(Path, theirs)):
        for source in sorted(root.rglob("*.py")):
            key.update(source.read_bytes())
    user = os.getuid() if hasattr(os, "getuid") else None
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (numba.config.CACHE_DIR, home_cache, tempfile.gettempdir()):
        if not base or base.startswith("~"):
            continue
        ours = Path(base, f"rcpsp-{user or 0}")
        folder = ours / f"{__version__}-{key.hexdigest()[:12]}"
        try:
            ours.mkdir(mode=0o700, parents=True, exist_ok=True)
            if user not in (None, ours.lstat().st_uid):
                continue  # the cache is code, so it must not be someone else's
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None

"""Writes a file whole or not at all."""

import os
import shutil
from pathlib import Path

from rcpsp_cli.messages import InputError


def require_writable(path: Path) -> None:
    """Fail before the work is done, not after."""
    folder = path.resolve().parent
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give -o the name of a file.")
    if not folder.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if not os.access(path if _is_special(path) else folder, os.W_OK):
        raise InputError(f"{path}: no permission to write there. Choose another place.")


def write_atomically(path: Path, data: bytes) -> None:
    target = path.resolve()
    # The leading dot hides a half-written file from readers of the folder.
    scratch = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
    try:
        if _is_special(path):
            path.write_bytes(data)
            return
        try:
            scratch.write_bytes(data)
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}.") from None


def _is_special(path: Path) -> bool:
    """A device or a pipe must be written to, never replaced."""
    return path.exists() and not path.is_file()

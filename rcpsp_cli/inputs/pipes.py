"""Lets a failed command tell the next one in the pipe to keep quiet.

Empty input is an error of its own, and the output of a failed command must stay empty. So the
sign is on the pipe, not in it: its modification time is set to zero. Where the system does not
allow that, the next command reports an empty input.
"""

import os
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_STDIN, _STDOUT = 0, 1


def tell_next_stage() -> None:
    with suppress(OSError, TypeError, NotImplementedError):
        if stat.S_ISFIFO(os.fstat(_STDOUT).st_mode):
            os.utime(_STDOUT, (0, 0))


def earlier_stage_failed() -> bool:
    if os.utime not in os.supports_fd:
        return False
    status = os.fstat(_STDIN)
    return stat.S_ISFIFO(status.st_mode) and status.st_mtime == 0


@contextmanager
def outlasting_an_interrupt() -> Iterator[list[int]]:
    """Ctrl-C reaches every stage, and the one before has yet to hand in its best. A second ends."""
    interrupts: list[int] = []

    def handle(number: int, _: object) -> None:
        if interrupts:
            raise KeyboardInterrupt
        interrupts.append(number)

    if threading.current_thread() is not threading.main_thread():
        yield interrupts
        return
    before = signal.signal(signal.SIGINT, handle)
    try:
        yield interrupts
    finally:
        signal.signal(signal.SIGINT, before)

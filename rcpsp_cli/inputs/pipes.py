"""Lets a failed command tell the next one in the pipe to keep quiet.

Empty input is an error of its own, and the output of a failed command must stay empty. So the
sign is on the pipe, not in it: its modification time is set to zero. Where the system does not
allow that, the next command reports an empty input.
"""

import os
import stat
from contextlib import suppress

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

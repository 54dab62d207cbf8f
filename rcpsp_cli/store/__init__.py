"""The schedule file."""

import sys
from contextlib import suppress
from importlib import import_module

if sys.platform == "darwin":  # there, CP-SAT hangs if pyarrow was loaded first: or-tools issue 5119
    with suppress(ImportError):
        import_module("ortools.sat.python.cp_model")

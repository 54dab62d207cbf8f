"""Resource-constrained project scheduling. docs/api.md describes every public name."""

from rcpsp_cli.messages import ImpossibleError, InputError
from rcpsp_cli.model.calendar import Calendar
from rcpsp_cli.model.problem import Activity, Change, Link, Mode, Problem, Project, Resource
from rcpsp_cli.model.record import Placement, Record
from rcpsp_cli.pipeline import check, generate, improve, parse, report, solve, write
from rcpsp_cli.running.batch import Interrupted, Progress
from rcpsp_cli.version import __version__

__all__ = [
    "Activity",
    "Calendar",
    "Change",
    "ImpossibleError",
    "InputError",
    "Interrupted",
    "Link",
    "Mode",
    "Placement",
    "Problem",
    "Progress",
    "Project",
    "Record",
    "Resource",
    "__version__",
    "check",
    "generate",
    "improve",
    "parse",
    "report",
    "solve",
    "write",
]

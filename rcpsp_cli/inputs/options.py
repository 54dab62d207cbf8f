"""The options that change a problem after it is read."""

from collections.abc import Mapping
from typing import TypedDict

from msgspec.structs import replace

from rcpsp_cli.messages import InputError, suggest
from rcpsp_cli.model.problem import Problem


class ProblemOptions(TypedDict, total=False):
    """The keyword arguments of everything that reads a problem; see docs/commands.md."""

    format: str | None
    encoding: str | None
    deadline: int | str | None
    rate: float | str | None
    capacity: Mapping[str, float | str] | None


def apply_options(problem: Problem, options: ProblemOptions) -> Problem:
    return problem

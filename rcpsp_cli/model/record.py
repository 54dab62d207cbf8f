"""A schedule together with its problem: one row of the schedule file."""

from msgspec import Struct

from rcpsp_cli.model.problem import Problem


class Placement(Struct, frozen=True, gc=False):
    """When and how one activity runs. The ranges are (low, high), for uncertain problems."""

    activity: str
    mode: int  # from 1
    start: int
    finish: int
    start_range: tuple[int, int] | None = None
    finish_range: tuple[int, int] | None = None


Schedule = tuple[Placement, ...]


class Improvement(Struct, frozen=True, gc=False):
    """A point of the convergence history: the best value of the first objective so far."""

    schedules: int
    seconds: float
    value: float


class Record(Struct, frozen=True, kw_only=True):
    """A problem, and once it is solved, a schedule with its measures and its origin."""

    instance: str
    problem: Problem
    schedule: Schedule | None = None
    feasible: bool | None = None
    makespan: int | None = None
    lower_bound: int | None = None
    critical_path: int | None = None
    npv: float | None = None
    npv_bound: float | None = None
    fuzzy_npv: tuple[float, float, float] | None = None
    mean_flow_time: float | None = None
    mean_completion_time: float | None = None
    total_project_delay: float | None = None
    max_cash_balance: float | None = None
    objectives: tuple[str, ...] = ()
    values: tuple[float, ...] = ()
    algorithm: str | None = None
    operators: tuple[str, ...] = ()
    parameters: dict[str, str] = {}
    configuration: str | None = None
    seed: int | None = None
    workers: int | None = None
    schedules: int | None = None
    seconds: float | None = None
    version: str | None = None
    history: tuple[Improvement, ...] = ()
    previous: Schedule | None = None  # the schedule that was solved again
    maximised: tuple[bool, ...] = ()  # for each objective
    objective_parameters: dict[str, str] = {}  # by OBJECTIVE.PARAMETER
    plugins: dict[str, str] = {}  # the version of each other package that took part
    impossible: str | None = None  # why no schedule exists, where that is proved

import pytest

import rcpsp_cli as rcpsp
from rcpsp_cli import Activity, Mode
from tests.support import plan, task

A, B, C, D = (task(name, 1) for name in "abcd")


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (plan(), "no activities"),
        (plan(task("a", 2.5)), "Expected `int`, got `float`.*duration"),
        (plan(A, A), "activity 'a' appears twice"),
        (plan(D, A, B, C, links="a>b b>c c>a c>d"), r"cycle: (\w) -> [abc] -> [abc] -> \1\."),
        (plan(A, links="a>a"), "cycle: a -> a"),
        (plan(A, links="a>z"), "a has the unknown successor z"),
        (plan(task("a", -1)), "activity a: the duration is negative"),
        (plan(task("a", 1, crew=5), capacity={"crew": 4}), "5 of 'crew', above its capacity of 4"),
        (plan(task("a", 1, crwe=1), capacity={"crew": 4}), "Did you mean 'crew'"),
        (plan(task("a", 1, oil=1), resources=(rcpsp.Resource("oil", None, False),)), '"oil=N"'),
        (plan(task("a", 1, float("nan"))), "the cash flow is nan"),
        (plan(A, rate=-0.1), "the rate is negative"),
        (plan(task("a", 10**15), B), "total length"),
        (plan(Activity("a", (Mode(3, duration_range=(4, 5)),))), "4/3/5 is out of order"),
        (
            plan(Activity("a", (Mode(1, {"r": 2}), Mode(1, {"r": 3}))), capacity={"r": 1}),
            "no mode can run",
        ),
    ],
)
def test_a_senseless_problem_is_refused(problem, message):
    with pytest.raises(rcpsp.InputError, match=message):
        rcpsp.parse(problem)

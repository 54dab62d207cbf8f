import pytest

import rcpsp_cli as rcpsp
from tests.support import TABLE_A1


def operators(wish="", **settings):
    (record,) = rcpsp.solve(TABLE_A1, algorithm="memetic", operators=wish, schedules=5, **settings)
    return set(record.operators)


@pytest.mark.parametrize(
    ("wish", "gone", "new"),
    [
        ("sjox", {"sbox:rate=0.5"}, {"sjox:rate=0.5"}),
        (
            "sjox:rate=.2, peak:most=0.9",
            {"sbox:rate=0.5"},
            {"sjox:rate=0.2", "peak:rate=0.5:most=0.9"},
        ),
        ("+fbi:every=3", set(), {"fbi:rate=0.04:every=3"}),
        ("no-vins,no-initialiser", {"vins:rate=0.04", "neh", "cpm"}, set()),
        ("shift:rate=0", {"shift:rate=0.015"}, set()),
    ],
)
def test_a_wish_changes_its_own_kind_only(wish, gone, new):
    assert operators(wish) == operators() - gone | new


def test_set_reaches_operators():
    chosen = operators(parameters={"crossover_rate": 0.7, "shift.moves": "3", "population": "4"})
    assert {"sbox:rate=0.7", "shift:rate=0.015:moves=3.0"} <= chosen


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"operators": "sbx"}, "Did you mean 'sbox'"),
        ({"algorithm": "memetik"}, "Did you mean 'memetic'"),
        ({"operators": "sbox:rat=1"}, "no parameter 'rat'. Did you mean 'rate'"),
        ({"operators": "sbox:rate=2"}, "rate=2 is no value for 'sbox'"),
        ({"operators": "sbox:2"}, "Write it as name:x=1"),
        ({"operators": "no-decoder"}, "needs a decoder"),
        ({"operators": "no-vins"}, "no improver 'vins' to switch off"),
        ({"algorithm": "rule", "operators": "sbox"}, "'rule' cannot use the crossover 'sbox'"),
        ({"parameters": {"populaton": 3}}, "Did you mean 'population'"),
        ({"algorithm": "ga", "parameters": {"population": 1}}, "population=1 is no value"),
        ({"schedules": 0}, "--schedules is 0"),
        ({"time_limit": float("nan")}, "--time-limit is nan"),
    ],
)
def test_a_wrong_wish_is_an_error(settings, message):
    with pytest.raises(rcpsp.InputError, match=message):
        rcpsp.solve(TABLE_A1, **settings)

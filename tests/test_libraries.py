"""What we need of our libraries. CI runs this on their lowest versions too, so none solves."""

import pytest

import rcpsp_cli as rcpsp
from rcpsp_cli import Activity, Mode, Problem
from tests.support import INSTANCES, refused, succeeds


def test_a_misspelt_field_is_named(tmp_path):
    (tmp_path / "a.json").write_text('{"activities": [], "dedline": 3}')
    assert "dedline" in refused("rcpsp parse a.json", tmp_path)


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json", "parquet"])
def test_odd_texts_and_numbers_come_back(tmp_path, ending):
    names = "<r>x & y</r>", "_x0041_", "a\x01c", "=1+1"
    mode = Mode(1, finish_cash=0.1 + 0.2)
    problem = Problem(tuple(Activity(str(n), (mode,), name) for n, name in enumerate(names)))
    rcpsp.write(rcpsp.parse(problem), tmp_path / f"a.{ending}")
    back = rcpsp.parse(tmp_path / f"a.{ending}")[0].problem
    assert [activity.name for activity in back.activities] == [*names]
    assert back.activities[0].modes[0].finish_cash == pytest.approx(0.3, 1e-14)


def test_the_commands_that_do_not_search(tmp_path):
    (tmp_path / "a.csv").write_text("Nr;Dauer;Anfang\n1;3 Tage;1. März 2027\n", "utf-8")
    assert "2027-03-03" in succeeds("rcpsp report a.csv", tmp_path)
    assert "Plotly" in succeeds(f"rcpsp report {INSTANCES}/clinic.xlsx --format html")
    assert "--column" in succeeds("rcpsp solve -h")

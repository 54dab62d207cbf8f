import tomllib
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from rcpsp_cli.experiments.designs import Experiment, main_effects, response_surface, treatments
from tests.support import succeeds

# Asadujjaman et al. (2021): the levels of table 2, the responses of table 3, and tables 5 and 6.
LEVELS = {
    "PS": "20 40 50",
    "Pc": "0.6 0.7 0.8",
    "Pm": "0.1 0.15 0.2",
    "Pi": "0.7 0.8 0.9",
    "R": "5 10 15",
    "FBI": "10 15 20",
}
SWAP = """
629.16 636.43 612.16 636.17 648.24 622.91 633.63 626.43 622.75
616.67 626.55 609.46 616.37 622.58 629.96 620.85 626.36 617.69
614.01 613.26 603.61 617.63 604.76 604.97 620.12 615.35 609.67
"""
INVERSE = """
634.60 623.40 625.72 634.51 627.05 628.32 629.23 603.11 610.87
607.74 626.04 599.84 613.51 615.80 619.48 621.42 635.12 625.07
619.28 603.42 609.32 605.41 619.74 615.24 629.34 621.83 611.18
"""
TABLE_5 = [
    [629.8, 617.9, 618.9, 621.3, 622.7, 621.0],
    [620.7, 622.6, 622.8, 622.6, 624.4, 620.4],
    [611.5, 621.4, 620.3, 618.1, 614.8, 620.6],
]
TABLE_6 = [
    [624.1, 616.6, 622.9, 621.7, 621.7, 620.9],
    [618.2, 619.9, 620.7, 622.6, 619.5, 614.7],
    [615.0, 620.8, 613.8, 613.0, 616.1, 621.8],
]
L27 = treatments("L27", {factor: levels.split() for factor, levels in LEVELS.items()})


@pytest.mark.parametrize(
    ("responses", "means", "ranks", "table_4"),
    [
        (SWAP, TABLE_5, [1, 3, 5, 4, 2, 6], "20 0.7 0.15 0.8 10 10"),
        (INVERSE, TABLE_6, [2, 6, 3, 1, 5, 4], "20 0.8 0.1 0.8 5 20"),
    ],
    ids=["table 5", "table 6"],
)
def test_the_tables_of_the_immune_ga_paper(responses, means, ranks, table_4):
    assert [*L27[13].values()] == ["40", "0.7", "0.2", "0.7", "10", "20"]  # experiment 14
    best, findings = main_effects(
        Experiment(L27, {"npv": np.array(responses.split(), float)}, {"npv"})
    )
    rows = [row[1:] for row in findings.tables["response"].rows]
    assert np.array(rows[:3]) == pytest.approx(np.array(means), abs=0.051)
    assert (rows[4], [*best.values()]) == (ranks, table_4.split())


def test_a_table_of_results_from_the_command_line(tmp_path):
    lines = [
        ["run", *LEVELS, "npv"],
        *([str(n), *t.values(), r] for n, (t, r) in enumerate(zip(L27, SWAP.split(), strict=True))),
    ]
    (tmp_path / "table3.csv").write_text("\n".join(map(",".join, lines)))
    succeeds("rcpsp tune --results table3.csv --response npv:max --report out.csv", tmp_path)
    assert "rank,1,3,5,4,2,6" in (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize(("design", "count"), [("L9", 4), ("L27", 4), ("L27", 13)])
def test_every_pair_of_levels_meets_equally_often(design, count):
    rows = treatments(design, {str(factor): ["a", "b", "c"] for factor in range(count)})
    assert len({tuple(row.values()) for row in rows}) == int(design[1:])
    for one, other in combinations(rows[0], 2):
        assert set(Counter((row[one], row[other]) for row in rows).values()) == {len(rows) // 9}


def test_a_surface_finds_the_compromise_of_two_responses():
    rows = treatments("surface", {"x": ["0", "50", "100"], "y": ["0.1", "0.5", "0.9"]})
    x, y = (np.array([float(row[name]) for row in rows]) for name in "xy")
    best, findings = response_surface(
        Experiment(rows, {"cost": (x - 30) ** 2 + 1e4 * (y - 0.6) ** 2}, set())
    )
    assert (float(best["x"]), float(best["y"])) == pytest.approx((30, 0.6), abs=0.02)
    assert findings.tables["fit"].rows[-1] == ["R squared", pytest.approx(1)]
    assert response_surface(Experiment(rows, {"gain": x, "loss": x}, {"gain"}))[0]["x"] == "50"


def test_solve_accepts_what_tune_writes(tmp_path, browse):
    factors = "--factor population=4,10,20 --factor crossover=sbox,peak,none"
    succeeds(
        f"rcpsp generate --count 3 | rcpsp tune --algorithm ga {factors} "
        "--schedules 200 -o best.toml --report r.html",
        tmp_path,
    )
    tuned = tomllib.loads((tmp_path / "best.toml").read_text())["tuned"]
    assert tuned["operators"] in ("sbox", "peak", "no-crossover") and tuned["parameters"][
        "population"
    ] in ("4", "10", "20")
    assert "ga, seed 0, 200 schedules" in succeeds(
        "rcpsp generate | rcpsp solve --config best.toml | rcpsp report", tmp_path
    )
    assert browse((tmp_path / "r.html").read_bytes()).locator(".scatterlayer .point").count() == 6

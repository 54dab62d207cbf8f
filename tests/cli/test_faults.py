"""Lost work, crashes and wrong results around pipes, archives, plugins and campaigns."""

import io
import json
import os
import shutil
import signal
import subprocess
import tarfile
import time
import zipfile
from itertools import product

import numpy as np
import psplib
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from msgspec.structs import replace
from scipy.stats import rankdata

import rcpsp_cli as rcpsp
from rcpsp_cli.experiments.comparing import wilcoxon
from rcpsp_cli.inputs.text import decode
from tests.support import (
    INSTANCES,
    ROOT,
    environment,
    install,
    plan,
    refused,
    shell,
    succeeds,
    task,
)

SMALL = INSTANCES / "small.rcp"
PLUGIN = """
import json, random
from rcpsp_cli.plugin import hookimpl, objective
print("loaded")

@objective(maximise=True)
def scaled(search, batch, *, by: float = 1):
    print("scoring")
    return by * batch.starts.sum(axis=1)

def broken(search, batch):
    json.loads("{")

def moody(search, batch):
    search.rng.random(random.randrange(1, 999))

@hookimpl
def rcpsp_objectives(): return {"scaled": scaled}
@hookimpl
def rcpsp_mutations(): return {"broken": broken, "moody": moody}
"""


@pytest.fixture
def mine(tmp_path):
    (folder := tmp_path / "site").mkdir()
    install(folder, "rcpsp-mine", PLUGIN)
    return {"PYTHONPATH": folder}


def test_an_objective_keeps_its_parameters_and_a_print_spoils_no_pipe(tmp_path, mine):
    solve = f"rcpsp solve {SMALL} --algorithm rule --objective scaled"
    once, thrice = (
        json.loads(succeeds(f"{solve}{by} | rcpsp improve | rcpsp report --format json", **mine))[0]
        for by in ("", ":by=3")
    )
    assert thrice["values"][0] == 3 * once["values"][0]
    succeeds(f"{solve} -o a.parquet; {solve}:by=3 --seed 1 -o b.parquet", tmp_path, **mine)
    assert "different parameters" in refused("rcpsp compare a.parquet b.parquet", tmp_path)


def test_a_ranking_needs_no_plugin(tmp_path):
    (record,) = rcpsp.solve(SMALL, schedules=1)
    record = replace(record, objectives=("absent",), maximised=(True,))
    rows = [replace(record, configuration=name, values=(x,)) for name, x in (("a", 1), ("b", 2))]
    rcpsp.write(rows, tmp_path / "runs.parquet")
    assert rcpsp.compare(tmp_path / "runs.parquet").tables["summary"].rows[0][0] == "b"


def test_a_campaign_notices_another_version(tmp_path, mine):
    line = f"rcpsp bench {SMALL} --algorithm rule --objective scaled -o runs"
    succeeds(line, tmp_path, **mine)
    metadata = next(mine["PYTHONPATH"].glob("*/METADATA"))
    metadata.write_text(metadata.read_text().replace("Version: 1.0", "Version: 1.1"))
    assert "ran with rcpsp-mine 1.0" in shell(f"{line} --seeds 2", tmp_path, **mine).err


def test_studies_from_python_and_an_incomplete_campaign(tmp_path, caplog):
    named = {"long": {"schedules": 300}, "short": {"schedules": 1}}
    assert rcpsp.bench(SMALL, folder=tmp_path, configurations=named, seeds=2, workers=1).done == 4
    tables = rcpsp.compare(tmp_path).tables
    assert (
        tables["mann-whitney"].rows[0][:2] == ["long", "short"] and "incomplete" not in caplog.text
    )
    assert "at most" in tables["summary"].headings
    rows = [row for row, _ in rcpsp.check(tmp_path) if row.seed == 0]
    for file in tmp_path.glob("*.parquet"):
        file.unlink()
    rcpsp.write(rows, tmp_path / "runs-1.parquet")
    rcpsp.compare(tmp_path)
    assert "it has 2 of 4 runs" in caplog.text
    best, _ = rcpsp.tune(SMALL, factors={"schedules": [1, 300]}, workers=1)
    assert best["schedules"] == 300


def test_wilcoxon_is_exact_with_ties():
    differences = np.array([1, 1, 1, -1, 2, 2, -2, 3, 3, 3.0])
    ranks = rankdata(abs(differences))
    sums = [abs(ranks @ signs) for signs in product((-1, 1), repeat=len(ranks))]
    assert wilcoxon(differences) == pytest.approx(
        np.mean(sums >= abs(ranks @ np.sign(differences)))
    )


def test_an_error_points_at_the_plugins_own_line(mine):
    line = f"solve {SMALL} --algorithm ga --operators broken:rate=1"
    assert "rcpsp_mine.py, line 12: JSONDecodeError" in shell(f"rcpsp {line}", **mine).err
    assert "Traceback" in shell(f"rcpsp --traceback {line}", **mine).err


def test_the_trial_finds_faults_and_a_new_package_has_none(tmp_path, mine):
    done = shell("rcpsp plugins --test rcpsp-mine", **mine)
    assert done.returncode == 2 and "objective scaled: passed on 9" in done.out
    assert "one seed gives two" in done.out and "broken: on" in done.out
    succeeds("rcpsp plugins --new rcpsp-new", tmp_path)
    install(folder := tmp_path / "rcpsp-new", "rcpsp-new", None)
    assert "1 passed" in succeeds("pytest -q", folder, PYTHONPATH=folder)


def test_patterson_has_its_dummies(tmp_path):
    problem = plan(task("a", 9, crew=1), task("b", 1, crew=1), capacity={"crew": 1})
    rcpsp.write(rcpsp.parse(problem), tmp_path / "a.rcp")
    theirs = psplib.parse(tmp_path / "a.rcp", "patterson").activities
    assert [(a.modes[0].duration, a.successors) for a in theirs] == [
        (0, [1, 2]),
        (9, [3]),
        (1, [3]),
        (0, []),
    ]


def test_ctrl_c_still_shows_the_report():
    succeeds(
        "rcpsp solve instances/large.rcp --time-limit 0.6"
    )  # so that nothing is compiled below
    pipe = subprocess.Popen(
        [
            "bash",
            "-c",
            "trap : INT; rcpsp solve instances/large.rcp --time-limit 200 | rcpsp report",
        ],
        cwd=ROOT,
        env=environment(),
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    time.sleep(8)
    os.killpg(pipe.pid, signal.SIGINT)
    assert b"makespan" in pipe.communicate(timeout=150)[0]


def test_files_that_cat_joined(tmp_path):
    for name in ("small.rcp", "large.rcp"):
        rcpsp.write(rcpsp.parse(INSTANCES / name), tmp_path / f"{name}.parquet")
    assert succeeds("cat *.parquet | rcpsp report --format summary", tmp_path).count("\n") == 3


def test_a_damaged_kernel_cache_is_made_again(tmp_path):
    (tmp_path / "own.py").write_text(
        "from rcpsp_cli.toolkit import kernel\n@kernel\ndef f(): return 7\n"
    )
    line = "python -c 'import own; print(own.f())'"
    succeeds(line, tmp_path, NUMBA_CACHE_DIR=tmp_path)
    files = [*tmp_path.rglob("*.nb[ic]")]
    for file in files:
        file.write_bytes(file.read_bytes()[:20])
    assert files and succeeds(line, tmp_path, NUMBA_CACHE_DIR=tmp_path) == "7\n"


def test_maps_that_another_tool_wrote_as_lists(tmp_path):
    demands = [{"key": "crew", "value": 1.0}]
    activities = [{"id": "a", "modes": [{"duration": 1, "demands": demands}]}]
    problem = {"activities": activities, "resources": [{"name": "crew", "capacity": 1.0}]}
    pq.write_table(
        pa.Table.from_pylist([{"instance": "x", "problem": problem}]), tmp_path / "a.parquet"
    )
    assert rcpsp.parse(tmp_path / "a.parquet")[0].problem.activities[0].modes[0].demands == {
        "crew": 1
    }


def test_stray_documents_and_hard_links(tmp_path):
    with zipfile.ZipFile(document := io.BytesIO(), "w") as inner:
        inner.writestr("word/document.xml", "<a/>")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(SMALL, "a.rcp")
        archive.writestr("readme.docx", document.getvalue())
    os.link(shutil.copy(SMALL, tmp_path / "b.rcp"), tmp_path / "c.rcp")
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        for name in ("b.rcp", "c.rcp"):
            tar.add(tmp_path / name, name)
    assert [r.instance for r in rcpsp.parse(tmp_path / "a.zip", tmp_path / "a.tar")] == [
        "a",
        "b",
        "c",
    ]


@pytest.mark.parametrize("lead", ["", "x"])
def test_a_long_text_in_a_code_page_of_two_bytes(lead):
    text = lead + "建物の基礎工事を行い、その後に柱を立てる。" * 5000 + "\n"
    assert decode(text.encode("cp932"), None)[0] == text

import json
import os
import pty
import signal
import subprocess

import pytest

import rcpsp_cli as rcpsp
from tests.support import (
    INSTANCES,
    ROOT,
    SHARED,
    environment,
    needs_shared,
    refused,
    shell,
    succeeds,
)

SMALL = INSTANCES / "small.rcp"


def reported(line, **variables):
    return json.loads(succeeds(f"{line} | rcpsp report --format json", **variables))


def test_the_four_stages():
    page = succeeds(
        f"cat {SMALL} | rcpsp parse | rcpsp solve --operators sbox,vins --schedules 500"
        " | rcpsp improve --operators fbi | rcpsp report"
    )
    assert "makespan" in page and "gap" in page and "█" in page


@needs_shared
def test_j301_1_reaches_its_optimum(tmp_path):
    unzip = f"python -m zipfile -e {SHARED}/benchmarks/j30.zip {tmp_path}"
    stages = "rcpsp solve --operators sbox,vins | rcpsp improve --operators fbi"
    (row,) = reported(f"{unzip} && rcpsp parse {tmp_path}/j301_1.sm | {stages}")
    assert (row["instance"], row["makespan"], row["feasible"]) == ("j301_1", 43, True)


def test_many_instances_give_the_same_on_any_number_of_workers():
    line = "rcpsp generate --count 5 | rcpsp solve --schedules 300 --workers"
    one, two = (reported(f"{line} {workers}") for workers in (1, 2))
    assert [row["schedule"] for row in one] == [row["schedule"] for row in two]
    assert [row["instance"] for row in two] == [f"g30_0_{n}" for n in range(1, 6)]


def test_a_processor_without_vector_extensions_gives_the_same():
    line = f"rcpsp solve {INSTANCES}/large.rcp --schedules 2000"
    assert reported(line)[0]["schedule"] == reported(line, NUMBA_CPU_NAME="generic")[0]["schedule"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rcpsp solve nowhere.sm | rcpsp improve | rcpsp report", "nowhere.sm: cannot read it"),
        (f"rcpsp parse {SMALL} | rcpsp solve --operators sbx | rcpsp report", "'sbox'"),
        ("printf '' | rcpsp solve", "standard input: it is empty"),
        ("echo hello | rcpsp report", "no Parquet schedule file"),
        (f"rcpsp parse {SMALL} | rcpsp improve", "Run rcpsp solve first"),
        (f"rcpsp solve {SMALL} -o nowhere/plan.parquet", "the folder nowhere does not exist"),
        (f"rcpsp solve {SMALL} -o {SMALL}", "overwrite the input"),
        (f"rcpsp solve {SMALL} --set population", "NAME=VALUE"),
        ("rcpsp generate --activities 0", "activities"),
    ],
)
def test_bad_input_gets_one_message(line, message):
    assert message in refused(line)


def test_a_failure_leaves_the_output_as_it_was(tmp_path):
    (tmp_path / "plan.parquet").write_text("precious")
    refused(f"rcpsp solve {SMALL} --operators nonsense -o plan.parquet", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_head_gives_no_traceback():
    done = shell("rcpsp generate --activities 3000 | rcpsp report --format json | head -1")
    assert (done.returncode, done.out, done.err) == (0, "[\n", "")


def test_check_names_violations_and_exits_with_3(tmp_path):
    succeeds(f"rcpsp solve {SMALL} --schedules 99 -o plan.parquet", tmp_path)
    assert succeeds("rcpsp check plan.parquet", tmp_path) == "small: feasible\n"
    done = shell("rcpsp check plan.parquet --deadline 5", tmp_path)
    assert done.returncode == 3 and "misses the deadline of 5" in done.out


def test_only_a_search_imports_numba(tmp_path):
    succeeds(f"rcpsp solve {SMALL} --schedules 99 -o plan.parquet", tmp_path)
    for command in (
        "--help",
        f"parse {SMALL}",
        "report plan.parquet",
        "check plan.parquet",
        "report plan.parquet -o plan.html",
    ):
        done = shell(f"rcpsp {command}", tmp_path, PYTHONPROFILEIMPORTTIME=1)
        assert done.returncode == 0 and "rcpsp_cli" in done.err and "numba" not in done.err


def test_a_warm_solve_compiles_nothing():
    succeeds(f"rcpsp solve {SMALL} --schedules 3000")
    assert shell(f"rcpsp solve {SMALL} --schedules 3000").stderr == b""


@pytest.mark.parametrize("copies", [1, 3])
def test_ctrl_c_writes_the_best_so_far(tmp_path, copies):
    rcpsp.write(rcpsp.parse(INSTANCES / "large.rcp") * copies, tmp_path / "in.parquet")
    screen, terminal = pty.openpty()
    limit = "--time-limit=300" if copies == 1 else "--time-limit=4"
    command = [
        "rcpsp",
        "solve",
        tmp_path / "in.parquet",
        limit,
        "--workers=2",
        "-o",
        tmp_path / "out.parquet",
    ]
    with subprocess.Popen(
        command, stderr=terminal, env=environment(TERM="xterm"), cwd=ROOT
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(200) == 130
    os.close(screen)
    rows = json.loads(rcpsp.report(tmp_path / "out.parquet", format="json"))
    assert len(rows) == copies and rows[0]["feasible"]

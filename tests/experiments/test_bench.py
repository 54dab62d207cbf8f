import json
import os
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, suppress

import pyarrow.parquet as pq
import pytest
from distributed import Client

import rcpsp_cli as rcpsp
from rcpsp_cli.experiments import cluster
from tests.support import environment, install, refused, shell, succeeds

BENCH = "rcpsp bench set.parquet --algorithm auto --algorithm ga --seeds 3 --schedules 2000"
LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
RUNS = 30 * 2 * 3

UNLUCKY = """
import os
from rcpsp_cli.plugin import hookimpl

def fussy(search, batch):
    if search.instance.size == 7: raise RuntimeError("too small")
    if search.instance.size == 8: os._exit(1)

@hookimpl
def rcpsp_mutations(): return {"fussy": fussy}
"""


def schedules(folder):
    rows = pq.read_table(
        folder, columns=["instance", "configuration", "seed", "schedule"]
    ).to_pylist()
    return sorted(
        (row["instance"], row["configuration"], row["seed"], str(row["schedule"])) for row in rows
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with instances, and a campaign that was left alone."""
    folder = tmp_path_factory.mktemp("campaigns")
    rcpsp.write(
        rcpsp.generate(count=30, activities=60, resource_strength=0.1), folder / "set.parquet"
    )
    succeeds(f"{BENCH} -o alone", folder)
    return folder


@pytest.fixture
def start(home):
    """Start commands, each in a group of its own, which is killed in the end."""
    with ExitStack() as stack:

        def begin(line, **variables):
            process = subprocess.Popen(
                line.split(),
                cwd=home,
                env=environment(**variables),
                start_new_session=True,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(kill, process)
            return process

        yield begin


def kill(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def wait_for(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("waited in vain")


def test_one_row_a_run_and_nothing_done_twice(home):
    assert (
        len({row[:3] for row in schedules(home / "alone")})
        == len(schedules(home / "alone"))
        == RUNS
    )
    assert (
        f"0 runs done (0 infeasible), {RUNS} there already" in shell(f"{BENCH} -o alone", home).err
    )


def test_a_killed_campaign_ends_like_one_left_alone(home, start):
    process = start(f"{BENCH} -o killed")
    wait_for(lambda: any((home / "killed").glob("*.parquet")))
    kill(process)
    assert 0 < len(schedules(home / "killed")) < RUNS
    succeeds(f"{BENCH} -o killed", home)
    assert schedules(home / "killed") == schedules(home / "alone")


def test_a_cluster_that_loses_a_worker_and_one_that_lacks_a_plugin(home, start, tmp_path):
    start(f"dask scheduler {LOOPBACK} --port 0 --scheduler-file {tmp_path}/s.json")
    wait_for(
        lambda: (tmp_path / "s.json").exists() and (tmp_path / "s.json").read_text().endswith("}")
    )
    address = json.loads((tmp_path / "s.json").read_text())["address"]
    worker = f"dask worker {address} {LOOPBACK} --nthreads 1 --no-nanny"
    doomed, _ = start(worker), start(worker)
    with Client(address) as client:
        client.wait_for_workers(2, timeout=100)
    campaign = start(f"{BENCH} -o clustered --cluster {address}")
    wait_for(lambda: any((home / "clustered").glob("*.parquet")))
    assert campaign.poll() is None
    kill(doomed)
    assert campaign.wait(200) == 0
    assert schedules(home / "clustered") == schedules(home / "alone")

    install(tmp_path, "unlucky", UNLUCKY)
    message = refused(
        f"{BENCH} --operators fussy -o lacking --cluster {address}", home, PYTHONPATH=tmp_path
    )
    assert "lacks the plugin 'fussy'. Install unlucky" in message


def test_an_unreachable_cluster(home, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:  # bound, so that nobody else has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(rcpsp.InputError, match="cannot reach a Dask scheduler"):
            next(
                cluster.run_on_cluster(
                    iter([]), f"tcp://127.0.0.1:{ours.getsockname()[1]}", set(), bool
                )
            )


@pytest.mark.parametrize("change", [("2000", "3000"), ("--algorithm ga", "")])
def test_the_folder_of_another_campaign_is_left_alone(home, change):
    before = sorted((home / "alone").iterdir())
    assert "holds a different campaign" in refused(f"{BENCH.replace(*change)} -o alone", home)
    assert sorted((home / "alone").iterdir()) == before


def test_a_failing_and_a_crashing_run_do_not_stop_the_rest(tmp_path):
    install(tmp_path, "unlucky", UNLUCKY)
    records = [
        rcpsp.generate(activities=size, resource_strength=0)[0] for size in (20, 5, 6, 21, 22)
    ]
    rcpsp.write(records, tmp_path / "set.parquet")
    line = "rcpsp bench set.parquet --algorithm ga --objective mean-flow-time"
    line += " --operators fussy --schedules 200 -o runs"
    done = shell(line, tmp_path, PYTHONPATH=tmp_path)
    assert done.returncode == 2 and "too small" in done.err and "the worker died" in done.err
    assert [row[0] for row in schedules(tmp_path / "runs")] == ["g20_0_1", "g21_0_1", "g22_0_1"]


def test_named_configurations(tmp_path):
    (tmp_path / "c.toml").write_text(
        'schedules = 60\n[plain]\nalgorithm = "ga"\n'
        '[blocks]\nalgorithm = "ga"\noperators = ["sbox"]\nparameters.sbox.rate = 0.3\n'
    )
    succeeds("rcpsp generate | rcpsp bench --config c.toml -o runs", tmp_path)
    rows = {record.configuration: record for record, _ in rcpsp.check(tmp_path / "runs")}
    assert "sbox:rate=0.3" in rows["blocks"].operators and rows["plain"].schedules == 60
    assert (
        rcpsp.solve(rcpsp.generate(), config=f"{tmp_path}/c.toml:blocks")[0].schedule
        == rows["blocks"].schedule
    )
    (tmp_path / "c.toml").write_text("[one]\nschedule = 5\n")
    assert "Did you mean 'schedules'" in refused(
        "rcpsp generate | rcpsp bench --config c.toml -o other", tmp_path
    )

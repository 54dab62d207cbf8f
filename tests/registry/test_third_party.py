import json

import pytest

from tests.support import ROOT, install, refused, shell, succeeds

SOLVE = "rcpsp solve instances/small.rcp --algorithm ga --schedules 300 --set mutation_rate=1"

OTHER_KINDS = """
from rcpsp_cli import Activity, Mode, Problem
from rcpsp_cli.plugin import hookimpl, objective, report

def sampling(search):
    for _ in search.generations():
        search.evaluate(search.random(10))

@objective(maximise=True)
def late_starts(search, batch): return batch.starts.sum(axis=1)
@report("md")
def brief(rows): return f"{rows[0].algorithm} {rows[0].objectives} {rows[0].schedules}"

@hookimpl
def rcpsp_algorithms(): return {"sampling": sampling}
@hookimpl
def rcpsp_objectives(): return {"late-starts": late_starts}
@hookimpl
def rcpsp_reports(): return {"brief": brief}
@hookimpl
def rcpsp_readers(): return {"sloppy": lambda source: Problem([Activity(1, [Mode(2)])])}
"""

FAULTY = """
import numpy as np
from rcpsp_cli.plugin import hookimpl
from rcpsp_cli.toolkit import one_at_a_time

def out_of_range(search, batch): batch.order[0, 3] = 10**6
def twice(search, batch): batch.order[:, 1] = batch.order[:, 2]
def wrong_mode(search, batch): batch.modes[0, 0] = -5
def sneaky(search, batch):
    batch.order[0, 0] = -7
    search.evaluate(batch)
def cheat(search, batch, due=None): batch.starts[:] = 0

@hookimpl
def rcpsp_mutations():
    return {
        "out-of-range": out_of_range, "twice": twice, "wrong-mode": wrong_mode, "sneaky": sneaky,
        "reverse": one_at_a_time(lambda search, order: order[::-1]),
        "short": one_at_a_time(lambda search, order: order[1:]),
        "crash": one_at_a_time(lambda search, order: 1 / 0),
        "missing": "faulty.nowhere:nothing",
    }

@hookimpl
def rcpsp_improvers(): return {"cheat": cheat}
@hookimpl
def rcpsp_decoders(): return {"all-at-once": cheat}
@hookimpl
def rcpsp_selections():
    return {"outsiders": lambda search, members, count: np.full((count, 2), 999)}
"""


def test_the_example_plugin(tmp_path):
    install(tmp_path, "rcpsp-example", None)
    path = f"{tmp_path}:{ROOT / 'plugins/example'}"
    assert "coin-flip\tbias=0.5" in succeeds("rcpsp plugins", PYTHONPATH=path)
    line = f"{SOLVE} --operators coin-flip:bias=0.7,hurry | rcpsp report --format json"
    result = succeeds(line, PYTHONPATH=path)
    assert '"feasible": true' in result and '"hurry"' in result


@pytest.mark.parametrize(
    ("operator", "fault"),
    [
        ("out-of-range", "the number 1000000"),
        ("twice", "stands twice"),
        ("wrong-mode", "not one of its own"),
        ("sneaky", "the number -7"),
        ("reverse", "before a predecessor"),
        ("short", "in place of a list of 32 activities"),
        ("crash", "ZeroDivisionError"),
        ("missing", "failed to load"),
        ("cheat", "a start for activity"),
        ("all-at-once", "a start for activity"),
        ("outsiders", "out of range"),
    ],
)
def test_a_faulty_operator_is_named(tmp_path, operator, fault):
    install(tmp_path, "faulty", FAULTY)
    message = refused(f"{SOLVE} --operators {operator}", PYTHONPATH=tmp_path)
    assert f"'{operator}'" in message and "from faulty" in message and fault in message


def test_a_plugin_of_the_other_kinds(tmp_path):
    install(tmp_path, "more", OTHER_KINDS)
    line = "rcpsp solve instances/small.rcp --algorithm sampling --objective late-starts"
    succeeds(f"{line} --schedules 50 -o {tmp_path}/out.md", PYTHONPATH=tmp_path)
    assert (tmp_path / "out.md").read_text() == "sampling ('late-starts',) 50"
    message = refused("rcpsp parse README.md --format sloppy", PYTHONPATH=tmp_path)
    assert "'sloppy' from more" in message and "Expected `str`" in message


def test_broken_and_clashing_plugins_are_named_and_the_rest_works(tmp_path):
    hook = "from rcpsp_cli.plugin import hookimpl\n@hookimpl\n"
    hook += "def {}(): return {{'shift': lambda search, batch: None}}"
    install(tmp_path, "broken", "import nothing_like_this")
    install(tmp_path, "copycat", hook.format("rcpsp_mutations"))
    install(tmp_path, "typo", hook.format("rcpsp_mutation"))
    done = shell(f"{SOLVE} --operators copycat/shift", PYTHONPATH=tmp_path)
    assert done.returncode == 0
    assert "from broken failed to load" in done.err
    assert "'shift' from copycat clashes" in done.err
    assert "Did you mean 'rcpsp_mutations'" in done.err


def test_an_edit_to_a_helper_in_another_file_is_compiled(tmp_path):
    package = tmp_path / "mine"
    package.mkdir()
    (package / "__init__.py").write_text(
        "from rcpsp_cli.toolkit import kernel\nfrom mine.other import number\n"
        "@kernel\ndef answer(): return number()\n"
    )
    for number in (1, 22):
        (package / "other.py").write_text(
            f"from rcpsp_cli.toolkit import helper\n@helper\ndef number(): return {number}\n"
        )
        line = "python -c 'import mine; print(mine.answer())'"
        assert succeeds(line, tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache") == f"{number}\n"


ENDS = """
from rcpsp_cli.plugin import hookimpl, knows, objective
from rcpsp_cli.toolkit import finish_times

@objective(depends_on="time")
def released(search, batch):
    return (batch.starts + search.instance.duration[batch.modes]).sum(axis=1)
@knows("calendars")
@objective(depends_on="time")
def aware(search, batch): return finish_times(search.instance, batch).sum(axis=1)
def idle(search, batch): pass
def by_name(search): search.apply("idle", search.random(1))

@hookimpl
def rcpsp_objectives(): return {"released": released, "aware": aware}
@hookimpl
def rcpsp_improvers(): return {"idle": idle}
@hookimpl
def rcpsp_algorithms(): return {"by-name": by_name}
"""


def test_what_does_not_know_calendars_is_refused_on_them(tmp_path):
    install(tmp_path, "ends", ENDS)
    (tmp_path / "old.csv").write_text("id,duration,after\na,5d,\nb,3d,a\n")
    (tmp_path / "new.csv").write_text("id,duration,after\na,6d,\nb,3ed,a\n")

    def solved(file, objective):
        line = f"rcpsp solve {file} --start 2027-03-01 --objective {objective} -o out.json"
        succeeds(line, tmp_path, PYTHONPATH=tmp_path)
        return json.loads((tmp_path / "out.json").read_text())[0]

    assert solved("old.csv", "released")["values"] == [5 + 8]
    assert (
        solved("new.csv", "aware").items()
        >= {"values": [8 + 11], "plugins": {"ends": "1.0"}}.items()
    )
    for options, name in [
        ("--objective released", "objective 'released'"),
        ("--operators idle", "improver 'idle'"),
        ("--algorithm by-name", "improver 'idle'"),
        ("--objective aware --status-date 2027-03-02", "objective 'aware'"),
    ]:
        message = refused(
            f"rcpsp solve new.csv --start 2027-03-01 {options}", tmp_path, PYTHONPATH=tmp_path
        )
        assert f"{name} (from ends) cannot be used" in message and "@knows" in message

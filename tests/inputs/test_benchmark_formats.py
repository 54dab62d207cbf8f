import gzip
import shutil
import zipfile

import msgspec
import pytest
from hypothesis import given

import rcpsp_cli as rcpsp
from rcpsp_cli import Activity, Mode, Resource
from rcpsp_cli.inputs import sources
from tests.strategies import problems
from tests.support import SHARED, needs_shared, plan, task

PSPLIB = """\
****
jobs (incl. supersource/sink ):  3
  - renewable                 :  1   R
  - nonrenewable              :  1   N
  - doubly constrained        :  0   D
****
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          1           2
   2        2          1           3
   3        1          0
****
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
------
  1      1     0       0    0
  2      1     2       5    8
         2     4       3    0
  3      1     0       0    0
****
RESOURCEAVAILABILITIES:
  R 1  N 1
    6   70
****
"""
PATTERSON = "3 1\n12\n0 0 1 2\n4 10 1 3\n0 0 0\n"
MIDDLE = Activity("2", (Mode(2, {"R1": 5, "N1": 8}), Mode(4, {"R1": 3})))
EXPECTED = {
    PSPLIB: plan(
        task("1", 0),
        MIDDLE,
        task("3", 0),
        links="1>2 2>3",
        resources=(Resource("R1", 6), Resource("N1", 70, False)),
    ),
    PATTERSON: plan(
        task("1", 0), task("2", 4, R1=10), task("3", 0), links="1>2 2>3", capacity={"R1": 12}
    ),
}


def read(tmp_path, data):
    (tmp_path / "instance.dat").write_bytes(data)
    (record,) = rcpsp.parse(tmp_path / "instance.dat")
    return record.problem


@pytest.mark.parametrize("text", EXPECTED, ids=["psplib", "patterson"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(("old", "new"), [("", ""), ("\n", "\r\n"), (" ", "\t"), ("\n", " \n\n")])
def test_how_a_file_is_saved_makes_no_difference(tmp_path, text, encoding, old, new):
    assert read(tmp_path, text.replace(old, new).encode(encoding)) == EXPECTED[text]


@pytest.mark.parametrize("text", EXPECTED, ids=["psplib", "patterson"])
def test_a_file_cut_anywhere_is_refused(tmp_path, text):
    for length in range(len(text.rstrip("*\n"))):
        with pytest.raises(rcpsp.InputError, match=r"instance\.dat"):
            read(tmp_path, text[:length].encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PSPLIB.replace("1           3", "1           9"),
            "line 10: job 2 has the unknown successor 9",
        ),
        (PSPLIB.replace("4       3", "x       3"), "line 18: 'x' is no whole number"),
        (PATTERSON.replace("1 3", "1 7"), "line 4: activity 2 has the unknown successor 7"),
        (PATTERSON + "5 5", "line 6: there are numbers after the last activity"),
        (
            '{"activities": [{"id": "a", "modes": [{"duration": "x"}]}]}',
            r"activities\[0\].modes\[0\].duration",
        ),
        ('{"activities": [], "dedline": 3}', "unknown field `dedline`"),
        ('{"activities": [], "rate": 1, "rate": 2}', "'rate' stands twice"),
        ("Dear reader,\n", "format is unknown"),
    ],
)
def test_errors_name_the_place(tmp_path, text, message):
    with pytest.raises(rcpsp.InputError, match=message):
        read(tmp_path, text.encode())


@given(problems(cash=True, ranges=True))
def test_json_holds_the_whole_model(tmp_path, problem):
    assert read(tmp_path, msgspec.json.encode(problem)) == problem
    assert read(tmp_path, rcpsp.report(problem, format="json")) == problem


@pytest.mark.parametrize("packing", [None, "zip", "tar", "gztar", "xztar"])
def test_folders_and_archives(tmp_path, packing, caplog):
    folder = tmp_path / "all"
    (folder / "set1").mkdir(parents=True)
    for name in ("set1/Pat10.rcp", "set1/Pat2.rcp", ".hidden"):
        (folder / name).write_text(PATTERSON)
    (folder / "one.sm.gz").write_bytes(
        gzip.compress(PSPLIB.encode()) if not packing else PSPLIB.encode()
    )
    (folder / "README").write_text("About this set")
    given = shutil.make_archive(tmp_path / "packed", packing, folder) if packing else folder
    assert [r.instance.removesuffix(".sm") for r in rcpsp.parse(given)] == [
        "one",
        "set1/Pat2",
        "set1/Pat10",
    ]
    assert "skipped what is no instance: README" in caplog.text


def test_an_archive_above_the_limit_is_not_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MOST_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.rcp", " " * 2**21)
    with pytest.raises(rcpsp.InputError, match="limit of 1 MiB for an unpacked archive"):
        rcpsp.parse(tmp_path / "big.zip")


@needs_shared
@pytest.mark.parametrize(
    "archive",
    sorted(path.stem for path in SHARED.glob("benchmarks/[jr]*.zip"))
    + sorted(path.stem for path in SHARED.glob("benchmarks/mm*.zip")),
)
def test_every_public_instance_agrees_with_the_psplib_package(tmp_path, archive):
    import psplib

    shutil.unpack_archive(SHARED / f"benchmarks/{archive}.zip", tmp_path)
    files = {p.relative_to(tmp_path).with_suffix("").as_posix(): p for p in tmp_path.rglob("*.*")}
    records = rcpsp.parse(SHARED / f"benchmarks/{archive}.zip")
    assert len(records) == len(files)
    for record in records:
        path, ours = files[record.instance], record.problem
        theirs = psplib.parse(path, "patterson" if path.suffix == ".rcp" else "psplib")
        assert [(r.capacity, r.renewable) for r in ours.resources] == [
            (r.capacity, r.renewable) for r in theirs.resources
        ]
        assert [
            [(m.duration, [m.demands.get(r.name, 0) for r in ours.resources]) for m in a.modes]
            for a in ours.activities
        ] == [[(m.duration, m.demands) for m in a.modes] for a in theirs.activities]
        assert [(int(link.predecessor) - 1, int(link.successor) - 1) for link in ours.links] == [
            (number, later) for number, a in enumerate(theirs.activities) for later in a.successors
        ]

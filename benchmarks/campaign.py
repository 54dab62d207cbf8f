"""The overhead and the memory of `rcpsp bench`."""

import tempfile

import pyarrow.parquet as pq
from harness import RCPSP, data, row, run, table


def main():
    sets = [data() / f"benchmarks/j{size}.zip" for size in (30, 60, 90, 120)]
    table(
        "bench on all of PSPLIB, two workers",
        "Runs",
        "Schedules",
        "Wall, s",
        "In search, %",
        "Largest process, MB",
    )
    for seeds, schedules in ((1, 5000), (10, 100)):
        with tempfile.TemporaryDirectory() as folder:
            seconds, memory = run(
                *RCPSP,
                "bench",
                *sets,
                "--schedules",
                schedules,
                "--seeds",
                seeds,
                "--workers",
                2,
                "-o",
                folder,
            )
            searching = pq.read_table(folder, columns=["seconds"])["seconds"].to_numpy()
        row(
            f"{len(searching):,}",
            f"{schedules:,}",
            seconds,
            round(100 * searching.sum() / (2 * seconds)),
            round(memory),
        )

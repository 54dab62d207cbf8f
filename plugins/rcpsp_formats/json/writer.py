import msgspec

from rcpsp_cli import Record
from rcpsp_cli.plugin import report, slacks


@report(".json")
def json(records: list[Record]) -> bytes:
    """Every column of the schedule file, as a list of objects. It reads back as input."""
    rows = msgspec.to_builtins(records)
    for row, record in zip(rows, records, strict=True):
        if record.schedule and record.makespan is not None:
            slack = slacks(record.problem, record.schedule)
            for run in row["schedule"]:
                run |= {"slack": (own := slack.get(run["activity"])), "critical": own == 0}
    return msgspec.json.format(msgspec.json.encode(rows), indent=1) + b"\n"

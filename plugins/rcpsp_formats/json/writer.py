import msgspec

from rcpsp_cli import Record
from rcpsp_cli.plugin import report


@report(".json")
def json(records: list[Record]) -> bytes:
    """Every column of the schedule file, as a list of objects. It reads back as input."""
    return msgspec.json.format(msgspec.json.encode(records), indent=1) + b"\n"

"""The named values of one row or element, read as numbers and dates."""

import math
from collections.abc import Mapping
from datetime import datetime

from rcpsp_cli import InputError

_LARGEST = 1e15


class Fields:
    """A value that is missing is empty. One that cannot be read is an error with its place."""

    def __init__(self, values: Mapping[str, str], line: int) -> None:
        self.values, self.line = values, line

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def error(self, name: str, what: str) -> InputError:
        return InputError(
            f"line {self.line}: {name} is '{self[name][:40]}', which is {what}. Correct it."
        )

    def number(self, name: str, usual: float = 0.0) -> float:
        if not self[name].strip():
            return usual
        try:
            value = float(self[name].replace(",", "."))  # some exports have decimal commas
        except ValueError:
            value = math.nan
        if not abs(value) < _LARGEST:
            raise self.error(name, "no number")
        return value

    def moment(self, name: str) -> datetime | None:
        if self[name].strip() in ("", "NA"):
            return None
        try:
            return datetime.fromisoformat(self[name].strip()).replace(
                second=0, microsecond=0, tzinfo=None
            )
        except ValueError:
            raise self.error(name, "no date like 2027-03-01 08:00") from None

    def span(self, first: str, last: str) -> tuple[datetime, datetime] | None:
        start, finish = self.moment(first), self.moment(last)
        return (start, finish) if start and finish else None

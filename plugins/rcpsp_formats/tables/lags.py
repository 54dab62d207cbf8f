"""The lag of a link: in working time, in elapsed time, or as a share of the predecessor."""

import re
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from rcpsp_cli import Link
from rcpsp_cli.plugin import Cell, Clock, Row

_PERCENT = re.compile(r"(.*?)\s*(e?)\s*%", re.IGNORECASE)


class Mention(NamedTuple):
    """A link as it is written: its ends may be summaries, and its lag is still text."""

    predecessor: str
    successor: str
    kind: Any
    lag: Cell | None
    max_lag: Cell | None
    calendar: Cell | None
    column: str
    row: Row


def _share(mention: Mention) -> tuple[Fraction, bool] | None:
    """The share of a lag in percent, and whether it is elapsed."""
    if mention.lag and (found := _PERCENT.fullmatch(mention.lag.plain)):
        return mention.lag.part(found[1]).number() / 100, bool(found[2])
    return None


def lengths(written: list[Mention], rows: dict[str, list[Row]]) -> tuple[list[Cell], list[Cell]]:
    """The lags that are lengths, and the lengths that those in percent come to."""
    plain, derived = [], []
    for mention in written:
        if share := _share(mention):
            duration = rows[mention.predecessor][0]["duration"]
            for amount, unit in duration.length() if duration else ():
                mark = "e" * share[1]
                text = f"{float(abs(amount * share[0])):f}{mark}{unit}"
                derived += [Cell.of_option("a lag", text, {})] * bool(unit)
            derived += [Cell.of_option("a lag", "1eh", {})] * share[1]
        elif mention.lag:
            plain.append(mention.lag)
        plain += [mention.max_lag] if mention.max_lag else []
    return plain, derived


def calendar_of(row: Row, clock: Clock) -> str | None:
    return "elapsed" if row["duration"].elapsed else clock.calendar_name(row["calendar"])


class Lags(NamedTuple):
    """`rows` has those of each activity's modes, and that of each summary."""

    rows: dict[str, list[Row]]
    clock: Clock
    exported: bool

    def link(self, mention: Mention) -> Link:
        """As in Microsoft Project, a lag is counted on the successor's own calendar."""
        clock, cell, share = self.clock, mention.lag, _share(mention)
        calendar = clock.calendar_name(self.rows[mention.successor][0]["calendar"])
        most = mention.max_lag
        elapsed = {share[1] if share else cell.elapsed} if cell else set()
        if len(elapsed := elapsed | ({most.elapsed} if most else set())) > 1:
            raise mention.row[mention.column].error(
                "one lag of a link is elapsed time and the other is not. Write two links."
            )
        if any(elapsed):
            calendar = "elapsed"
        if mention.calendar is not None:
            calendar = clock.calendar_name(mention.calendar)
        if share:
            lag = ceil(share[0] * self._duration(mention))
        else:
            lag = clock.periods(cell, negative=True, calendar=calendar) if cell else 0
        max_lag = clock.periods(most, negative=True, calendar=calendar) if most else None
        counts = lag or max_lag is not None
        if (not counts and mention.calendar is None) or (lag and calendar == "standard"):
            calendar = None
        if mention.kind == "SF" and not (counts or calendar or self.exported) and clock.calendars:
            # It may end with the last work before that start, whatever else goes on between.
            calendar = calendar_of(self.rows[mention.successor][0], clock) or "standard"
        return Link(*mention[:3], lag, calendar, float(100 * share[0]) if share else None, max_lag)

    def _duration(self, mention: Mention) -> int:
        durations = {
            self.clock.periods(row["duration"], calendar=calendar_of(row, self.clock))
            for row in self.rows[mention.predecessor]
            if row["duration"]
        }
        if len(durations) != 1:
            raise mention.row[mention.column].error(
                f"a lag in percent needs one duration of {mention.predecessor}. Give a length."
            )
        return durations.pop()

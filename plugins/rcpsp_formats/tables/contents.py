"""What the values of a column look like. Nothing here raises an error."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

from rcpsp_cli import InputError
from rcpsp_cli.plugin import Cell, Row, Table

SAMPLE = 300  # rows

_SIDE = r"\s*([\d.]+)\s*"
_ESTIMATES = re.compile(rf"[(\[{{]?{_SIDE}([,;/ -]){_SIDE}\2{_SIDE}[)\]}}]?\s*([^\W\d]*)")
_RANGE = re.compile(rf"{_SIDE}(?:-|~|to){_SIDE}([^\W\d]*)")
_MINUTES = {None: 480, "minute": 1, "hour": 60, "day": 480, "week": 2400, "month": 9600}


def text_of(cell: Cell) -> str:
    """Empty for a formula without a value. That is an error only once the cell is needed."""
    with suppress(InputError):
        return cell.text
    return ""


def filled(cell: Cell) -> bool:
    return bool(text_of(cell) and cell)


def sample(table: Table, index: int) -> list[Cell]:
    """The cells that hold something."""
    return [cell for row in table.rows[:SAMPLE] if filled(cell := row.at(index))]


def mostly(test: Callable[[Cell], object], cells: Sequence[Cell]) -> bool:
    return bool(cells) and 4 * sum(bool(test(cell)) for cell in cells) >= 3 * len(cells)


def estimates(cell: Cell) -> tuple[str, ...] | None:
    """The low, likely and high length of "(1, 2, 4)", or of "3-5 days"."""
    if (found := _ESTIMATES.fullmatch(cell.plain)) and not re.search(r"\d{4}$", found[4]):
        return tuple(side + found[5] for side in found.group(1, 3, 4))
    with suppress(ValueError):
        if found := _RANGE.fullmatch(cell.plain):
            middle = (Fraction(found[1]) + Fraction(found[2])) / 2
            return tuple(f"{side}{found[3]}" for side in (found[1], middle, found[2]))
    return None


def days_in(cell: Cell) -> Fraction | None:
    """A length in office days, to compare by. A bare number counts as days."""
    with suppress(InputError):
        if cell and not isinstance(cell.value, bool):
            return sum((x * _MINUTES[unit] / 480 for x, unit in cell.length()), Fraction(0))
    return None


def is_length(cell: Cell) -> bool:
    if not filled(cell) or "%" in cell.text or (cell.dates() and not estimates(cell)):
        return False
    plain = re.fullmatch(r"\d[\d.,]*", cell.text)  # even if its decimal mark is still open
    return bool(plain or days_in(cell) is not None or estimates(cell))


def is_date(cell: Cell) -> bool:
    return bool(cell.part(without_marks(text_of(cell))).dates())


def without_marks(text: str) -> str:
    """Primavera puts an A after an actual date, and a star after one that a constraint sets."""
    return re.sub(r"(?<=\d)( A|\s*\*)+$", "", text)


def is_unique(rows: Sequence[Row], index: int) -> bool:
    """Whether it could name the rows. Some may have no name: those are headings or footers."""
    texts = [text for row in rows if (text := text_of(row.at(index)))]
    return 2 * len(texts) > len(rows) and len(set(texts)) == len(texts)


def spelt(cell: Cell) -> str:
    """A length with the unit that its heading lends it, so that it can stand in another column."""
    return " ".join(f"{amount}{unit or ''}" for amount, unit in cell.length())

"""Reads the text of a cell, or of an option, as a number, a length of time or a date."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any

from rcpsp_cli.inputs.dates import date_order_of, read_date
from rcpsp_cli.messages import InputError

Length = list[tuple[Fraction, str | None]]  # amounts with their units; None is the period

_UNITS = {
    "minute": "m min mins minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d dy dys day days",
    "week": "w wk wks week weeks",
    "month": "mo mon mons month months",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}

_ELAPSED = {f"e{word}": unit for word, unit in UNITS.items()}

_NUMBER = re.compile(r"(\d[\d.,' ]*|[.,]\d+)(?:e([+-]?\d{1,3}))?", re.IGNORECASE)
_TERM = re.compile(r"\s*([\d.,][\d.,' ]*?)\s*([a-z]+)\.?\??")
_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF)\b")
_NOTHING = {"-", "--", "n/a", "na", "none", "null", "nan"}
_SPELLINGS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2014": "-", "\u2019": "'", "\u200b": None, "\u2060": None}
)


@dataclass
class Style:
    """How one sheet writes numbers and dates, as far as its own values show."""

    options: Mapping[str, Any] = field(default_factory=dict)
    usual_mark: str | None = None
    exact: bool = False  # written by a program, so no number is a date that lost its format
    unit: str | None = None  # of bare lengths
    marks: set[str] = field(default_factory=set)
    date_orders: set[str] = field(default_factory=set)

    def learn(self, numbers: Iterable["Cell"], dates: Iterable["Cell"] = ()) -> None:
        for cell in numbers:
            if isinstance(cell.value, str):
                for digits in re.findall(r"\d[\d.,]*\d", cell.value):
                    self.marks.update(_decimal_mark(digits) or "")
        self.date_orders.update(filter(None, (date_order_of(cell.text) for cell in dates)))

    def decimal_mark(self) -> str | None:
        return self.choice("decimal", self.marks or {self.usual_mark or ""}) or None

    def choice(self, option: str, seen: set[str]) -> str | None:
        return self.options.get(option) or (next(iter(seen)) if len(seen) == 1 else None)


def unit_in(heading: str) -> str | None:
    remark = re.search(r"([a-z]+)\W*$", heading.casefold())
    return UNITS.get(remark[1]) if remark else None


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that these digits imply. "1,234" implies none: it may be either."""
    marks = re.findall(r"[.,]", digits)
    if len(marks) > 1:
        return marks[-1] if len(set(marks)) > 1 else ".,"[marks[0] == "."]
    return marks[0] if marks and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) else None


@dataclass(slots=True)
class Cell:
    """A value with its place. Every reading raises an `InputError` that names the place."""

    value: Any
    style: Style
    place: Callable[[], str]
    heading: str = ""

    @classmethod
    def of_option(cls, option: str, value: Any, options: Mapping[str, Any]) -> "Cell":
        style = Style({"decimal": ".", "date_order": options.get("date_order")}, exact=True)
        return cls(value, style, lambda: option)

    @property
    def text(self) -> str:
        value = self.value
        if isinstance(value, float):
            return str(int(value)) if value.is_integer() else repr(value)
        text = str(value).strip()
        if text.startswith(("#ERROR!", "#UNCALCULATED!")):
            raise self.error(
                "its formula has no value. Mend it, and save from a spreadsheet program."
            )
        if text.isascii():
            return text
        return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip(" \u200b\u2060")

    @property
    def plain(self) -> str:
        """The text with typographic signs and wide digits made plain."""
        text = self.text
        return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_SPELLINGS)

    def __bool__(self) -> bool:
        """False if empty, or marked as empty with a dash or "n/a"."""
        return self.value != "" and self.plain.casefold() not in {"", *_NOTHING}

    def part(self, text: str) -> "Cell":
        """A piece of this cell's text, in the same place."""
        return Cell(text, self.style, self.place, self.heading)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place()}: {message}")

    def number(self) -> Fraction:
        """Reads 1,234.5 and 1.234,5, currency signs, percentages and (5) for -5."""
        if isinstance(self.value, int | float) and not isinstance(self.value, bool):
            text, mark = f"{self.value:.15g}" if isinstance(self.value, float) else self.text, "."
        else:
            text, mark = _CURRENCY.sub("", self.plain).strip().removeprefix("'"), None
        if text.isdecimal() and len(text) < 30:
            return Fraction(int(text))
        sign = -1 if re.fullmatch(r"-.*|\(.*\)|.*-", text) else 1
        scale = Fraction(1, 100) if text.endswith("%") else Fraction(1)
        found = _NUMBER.fullmatch(re.sub(r"^[-+(]\s*|\s*[-)%]$", "", text).strip())
        if not found or len(text) > 60:
            raise self.error(f"'{self.text[:40]}' is no number. Write one like 1250 or 0.5.")
        digits = found[1].strip()
        mark = mark or _decimal_mark(digits) or self.style.decimal_mark()
        if not mark and re.search("[.,]", digits):
            raise self.error(
                f"'{digits}' is ambiguous: the mark may part decimals or thousands. "
                "Give --decimal . or --decimal , to say which is the decimal mark."
            )
        whole, _, decimals = digits.partition(mark or ".")
        if not re.fullmatch(r"(\d*|\d{1,3}([.,' ]\d{2,3})*[.,' ]\d{3})_\d*", f"{whole}_{decimals}"):
            raise self.error(f"'{self.text[:40]}' is no number. Write one like 1250 or 0.5.")
        amount = Fraction(f"0{re.sub(r'[^0-9]', '', whole)}.{decimals}0")
        if amount and int(found[2] or 0) > 100:
            raise self.error(f"'{self.text[:40]}' is too large. Correct it.")
        return sign * scale * amount * Fraction(10) ** int(found[2] or 0)

    @property
    def elapsed(self) -> bool:
        """Whether it is a length such as 3ed, which runs on through time off."""
        return any(word in _ELAPSED for _, word in _TERM.findall(self.plain.casefold()))

    def length(self) -> Length:
        """Reads 5, -2d, 3d 4h, 2 wks and 3ed. A heading such as "Duration (days)" lends a unit."""
        if isinstance(self.value, timedelta):
            return [(Fraction(round(self.value.total_seconds()), 60), "minute")]
        text = self.plain.casefold()
        if not re.search(r"([a-z]\.?\??|%)$", text):
            return [(self.number(), unit_in(self.heading) or self.style.unit)]
        sign, rest = -1 if text.startswith("-") else 1, text.lstrip("+- ")
        terms, units = _TERM.findall(rest), _ELAPSED if self.elapsed else UNITS
        if _TERM.sub("", rest).strip() or not all(word in units for _, word in terms):
            raise self.error(
                f"'{self.text[:40]}' is no length of working time. Write it like 5, 3d 4h or 2w."
            )
        return [(sign * self.part(amount).number(), units[word]) for amount, word in terms]

    def date(self) -> datetime | date | None:
        """None if the cell does not look like a date."""
        if isinstance(self.value, date):
            return self.value
        try:
            return read_date(self.plain, self.style.choice("date_order", self.style.date_orders))
        except ValueError as error:
            raise self.error(f"'{self.text[:40]}' {error}") from None

"""How Project's XML spells its values."""

import re

from rcpsp_formats.planning.fields import Fields
from rcpsp_formats.planning.markup import Element

_ESTIMATED = 32  # is added to a format for a duration with a question mark
_DURATION = re.compile(r"P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")


def fields_of(element: Element) -> Fields:
    return Fields(element.fields(), element.line)


def is_on(fields: Fields, name: str) -> bool:
    return fields[name] in ("1", "true")


def minutes_of(fields: Fields, name: str) -> float:
    if not fields[name]:
        return 0
    try:
        days, hours, minutes, seconds = map(float, _DURATION.fullmatch(fields[name]).groups("0"))  # type: ignore[union-attr]
    except (AttributeError, ValueError):
        raise fields.error(name, "no duration like PT8H0M0S") from None
    return min(1e15, 60 * (24 * days + hours) + minutes + seconds / 60)


def format_of(fields: Fields, name: str) -> int:
    return int(fields.number(name)) % _ESTIMATED

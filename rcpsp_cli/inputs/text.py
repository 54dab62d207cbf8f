"""Turns bytes into text. Every reader gets its text from here."""

import codecs
import re

from rcpsp_cli.messages import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def decode(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, with plain line ends, and the code page if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known, guess = marked or encoding or _wide(data[:400]), None
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding '{known}'. Try cp1252 or utf-8.") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"this is not {known} text ({error}). Save it as UTF-8.") from None
        lenient = data.decode(errors="replace")
        if len(re.findall(r"[^\0-\x7f\ufffd]", lenient)) >= lenient.count("\ufffd"):
            line = lenient[: lenient.index("\ufffd")].count("\n") + 1
            raise InputError(
                f"line {line}: a character is not UTF-8, though others are. "
                "Type it again, or give --encoding."
            ) from None
        guess = _code_page(data)
        text = data.decode(guess, errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS ended files with Ctrl-Z
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text, guess


def _wide(head: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero that goes with every Latin letter."""
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if zeros.count(0) > len(zeros) / 2 and head.count(0) < 1.1 * len(zeros):
            return name
    return None


def _code_page(data: bytes) -> str:
    """Western text, unless whole words lie outside ASCII: only then can statistics tell more."""
    foreign = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", data)))
    if 2 * foreign > len(re.findall(rb"[\x80-\xff]", data)):
        from charset_normalizer import from_bytes

        head = data[: data.find(b"\n", 200_000) + 1 or None]  # whole lines, so whole characters
        if best := from_bytes(head, cp_isolation=_OTHER_CODE_PAGES).best():
            return best.encoding
    return "cp1252"

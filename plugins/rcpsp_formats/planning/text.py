"""A tool's file as text that turns back into the very same bytes."""

import codecs
import re

from rcpsp_cli.plugin import Source


def lossless(content: bytes) -> tuple[str, str]:
    """The text and its codec. Whatever is ASCII reads rightly, and only that is ever changed."""
    for codec, mark in (("utf-16-le", codecs.BOM_UTF16_LE), ("utf-16-be", codecs.BOM_UTF16_BE)):
        if content.startswith((mark, "<".encode(codec), "E".encode(codec))):
            return content.decode(codec), codec
    return content.decode("latin-1"), "latin-1"


def head(source: Source) -> str:
    """Enough of a file to know it by, without decoding the whole."""
    return (
        source.data[:4000].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xfe\xff \r\n")
    )


def xml_text(source: Source) -> str:
    """XML says its own encoding."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", source.data)
    if declared and not declared[1].lower().startswith(b"utf") and not source.option("encoding"):
        try:
            return source.data.decode(declared[1].decode())
        except (LookupError, UnicodeError):
            pass
    return source.text

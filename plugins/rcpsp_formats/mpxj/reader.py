"""What only MPXJ can read becomes Project's XML or Primavera's XER, which we read ourselves."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from rcpsp_cli import InputError, Record
from rcpsp_cli.plugin import Source, reader
from rcpsp_formats.mpxj.java import OTHER_WAY
from rcpsp_formats.planning.markup import Document
from rcpsp_formats.planning.text import head, xml_text
from rcpsp_formats.primavera.reader import read_xer
from rcpsp_formats.project.reader import read_mspdi

_COMPOUND_FILE, _JAVA_OBJECTS = b"\xd0\xcf\x11\xe0", b"\xac\xed\x00\x05"
_EMBEDDED_XML = b"ProjectLibreSeparator_MSXML@@@@@@@@@@"


def _is_primavera_xml(source: Source) -> bool:
    return head(source).startswith("<") and "APIBusinessObjects" in head(source)


def _recognises(source: Source) -> bool:
    data = source.data
    if data.startswith(_COMPOUND_FILE):  # so is an old workbook, which may hold a plan as a picture
        return b"MSProject." in data and "Workbook".encode("utf-16-le") not in data
    return (
        data.startswith(_JAVA_OBJECTS)
        or bool(re.match(r"MPX[,;]", head(source)))
        or _is_primavera_xml(source)
    )


@reader(_recognises)
def mpxj(source: Source) -> list[Record]:
    """Project's .mpp and .mpx, Primavera XML and ProjectLibre's .pod. Needs the mpxj extra."""
    if _is_primavera_xml(source):
        Document(xml_text(source))  # refuses what no parser should be given
    elif source.data.startswith(_JAVA_OBJECTS) and _EMBEDDED_XML in source.data:
        Document(source.data.rpartition(_EMBEDDED_XML)[2].decode(errors="replace"))
    elif source.data.startswith(b"MPX") and source.data[-1] not in b"\r\n\x1a":
        raise InputError("it ends in the middle of a record, so it is cut short. Save it again.")
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "given"), Path(folder, "made")
        given.write_bytes(source.data)
        command = [sys.executable, "-P", "-m", "rcpsp_formats.mpxj.convert", str(given), str(made)]
        code = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode
        content = made.read_bytes() if made.exists() else b""
    if code or not content:
        raise InputError(content.decode() if code == 2 else f"MPXJ could not read it. {OTHER_WAY}")
    read = read_xer if content.startswith(b"ERMHDR") else read_mspdi
    return read(source, content.decode(errors="replace"), content)

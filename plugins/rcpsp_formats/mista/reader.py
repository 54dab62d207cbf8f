"""The instances of the MISTA 2013 challenge (Wauters et al. 2016)."""

import re

from msgspec.structs import replace

from rcpsp_cli import InputError, Problem, Project
from rcpsp_cli.plugin import Source, join, reader
from rcpsp_formats.numbers import whole_numbers
from rcpsp_formats.psplib.reader import psplib


@reader(lambda source: bool(re.match(r"\s*(\d+\s+){3}[^\n]*\.[ms]m\s", source.text, re.IGNORECASE)))
def mista(source: Source) -> Problem:
    """MISTA 2013: a list of PSPLIB files, with release dates and shared capacities."""
    count = re.match(r"\s*(\d{1,9})\s", source.text)
    entries = list(
        re.finditer(
            r"\s*(\d{1,15})\s+(\d{1,15})\s+(\S[^\n]*?\.[ms]m)\s",
            source.text[count.end() if count else 0 :],
            re.I,
        )
    )
    if not count or not entries or len(entries) != int(count[1]):
        raise InputError(
            f"{len(entries)} projects are listed, which is not the number in line 1. "
            "Each needs a release date, a critical path and a file."
        )
    rest = source.text[count.end() + entries[-1].end() :]
    line = source.text.rstrip().count("\n") + 1
    resource_count, *capacities = whole_numbers(rest, line) or [-1]
    parts, projects = {}, []
    for number, (release, critical_path, path) in enumerate(
        (entry.groups() for entry in entries), 1
    ):
        file = source.sibling(path)
        try:
            part = psplib(file)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if not len(part.resources) == len(capacities) == resource_count:
            raise InputError(
                f"line {line}: expected the number of resources and a capacity for each of the "
                f"{len(part.resources)} in {path}. The file may be truncated."
            )
        shared = {
            r.name: float(c) for r, c in zip(part.resources, capacities, strict=True) if c >= 0
        }
        parts[f"P{number}"] = part
        projects.append(Project(f"P{number}", int(release), critical_path=int(critical_path)))
    whole = join(parts, shared)
    resources = (replace(r, capacity=shared.get(r.name, r.capacity)) for r in whole.resources)
    return replace(whole, resources=tuple(resources), projects=tuple(projects))

"""PSPLIB .sm and .mm (Kolisch and Sprecher 1997), and MMLIB, which has the same sections."""

import re

from rcpsp_cli import Activity, InputError, Link, Mode, Problem, Resource
from rcpsp_cli.plugin import Source, reader
from rcpsp_formats.numbers import whole_numbers

Rows = list[tuple[int, list[int]]]  # each with its line number

_SECTIONS = (
    "PROJECT INFORMATION",
    "PRECEDENCE RELATIONS",
    "REQUESTS/DURATIONS",
    "RESOURCE AVAILABILITIES",
)


def _has_header(source: Source) -> bool:
    return re.search(r"supersource|file\s+with\s+basedata", source.text[:3000]) is not None


@reader(_has_header)
def psplib(source: Source) -> Problem:
    """PSPLIB .sm and .mm, and MMLIB."""
    size = _count(source.text, r"supersource/sink\s*\)", "jobs")
    renewable, budgets, doubly = (
        _count(source.text, rf"-\s*{kind}", f"{kind} resources")
        for kind in ("renewable", "nonrenewable", "doubly constrained")
    )
    if doubly:
        raise InputError(
            "doubly constrained resources cannot be read. "
            "Give each as one renewable and one nonrenewable resource."
        )
    project, precedences, requests, availabilities = _sections(source.text)
    line, capacities = availabilities[0]
    if len(capacities) != renewable + budgets:
        raise InputError(
            f"line {line}: {len(capacities)} capacities for {renewable + budgets} resources. "
            "The file may be truncated; get a whole copy."
        )
    names = [f"R{n + 1}" for n in range(renewable)] + [f"N{n + 1}" for n in range(budgets)]
    mode_counts, links = _network(precedences, size)
    modes = _modes(requests, mode_counts, names)
    release = project[0][1][2] if project and len(project[0][1]) > 2 else 0
    return Problem(
        tuple(Activity(str(job), own, release=release) for job, own in enumerate(modes, 1)),
        tuple(links),
        tuple(Resource(n, float(c), n[0] == "R") for n, c in zip(names, capacities, strict=True)),
    )


def _count(text: str, pattern: str, what: str) -> int:
    found = re.search(pattern.replace(" ", r"\s+") + r"\s*:\s*(\d{1,9})", text)
    if not found:
        raise InputError(f"the number of {what} is missing, so the file is truncated or damaged.")
    return int(found[1])


def _sections(text: str) -> list[Rows]:
    titles = {title.replace(" ", ""): title for title in _SECTIONS}
    sections: dict[str, Rows] = {title: [] for title in _SECTIONS}
    rows: Rows | None = None
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line[:1].isdecimal():
            if rows is not None:
                rows.append((number, whole_numbers(line, number)))
        elif title := titles.get("".join(line.split()).rstrip(":").upper()):
            if sections[title]:
                raise InputError(f"line {number}: a second instance begins. Keep one to a file.")
            rows = sections[title]
        elif line.startswith("*") and rows:
            rows = None
    for title in _SECTIONS[1:]:
        if not sections[title]:
            raise InputError(
                f"line {number}: the file ends without the section {title}, so it is truncated. "
                "Get a whole copy."
            )
    if rows and not text[-1].isspace():  # the last number may have lost digits
        raise InputError(f"line {number}: the closing line of stars is missing: truncated file?")
    return list(sections.values())


def _network(rows: Rows, size: int) -> tuple[list[int], list[Link]]:
    mode_counts, links = [], []
    for job, (line, row) in enumerate(rows, 1):
        if len(row) < 3 or row[0] != job or len(row) != 3 + row[2]:
            raise InputError(
                f"line {line}: expected job {job}, its number of modes, its number of successors "
                "and that many successors. Correct the line."
            )
        for successor in row[3:]:
            if not 1 <= successor <= size:
                raise InputError(
                    f"line {line}: job {job} has the unknown successor {successor}. "
                    f"Jobs run from 1 to {size}."
                )
            links.append(Link(str(job), str(successor)))
        mode_counts.append(row[1])
    if len(rows) != size:
        raise InputError(
            f"line {rows[-1][0]}: {len(rows)} jobs are listed, but the header says {size}."
        )
    return mode_counts, links


def _modes(rows: Rows, mode_counts: list[int], names: list[str]) -> list[tuple[Mode, ...]]:
    remaining = iter(rows)
    modes = []
    for job, count in enumerate(mode_counts, 1):
        own = []
        for number in range(1, count + 1):
            line, row = next(remaining, (rows[-1][0] + 1, []))
            lead = len(row) - len(names) - 1
            if lead < 1 or row[:lead] not in ([job, number], [number] if number > 1 else None):
                raise InputError(
                    f"line {line}: expected mode {number} of job {job}, with a duration and "
                    f"{len(names)} demands. Correct the line."
                )
            needs = {
                n: float(amount) for n, amount in zip(names, row[lead + 1 :], strict=True) if amount
            }
            own.append(Mode(row[lead], needs))
        modes.append(tuple(own))
    if extra := next(remaining, None):
        raise InputError(f"line {extra[0]}: this mode belongs to no job. Check the mode counts.")
    return modes

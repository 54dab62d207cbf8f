"""Turns inputs into checked records."""

import os
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from msgspec.structs import replace

from rcpsp_cli.inputs.options import ProblemOptions, apply_options
from rcpsp_cli.inputs.sources import Source, sources
from rcpsp_cli.messages import InputError, listing, located, note
from rcpsp_cli.model.measures import measured
from rcpsp_cli.model.problem import Problem
from rcpsp_cli.model.record import Record
from rcpsp_cli.model.validation import validate
from rcpsp_cli.registry.catalogue import Component, find, of_family
from rcpsp_cli.search.components import traits
from rcpsp_cli.store import parquet

Input: TypeAlias = "str | os.PathLike[str] | Problem | Record | Iterable[Input]"


def load(inputs: Input, options: ProblemOptions) -> list[Record]:
    if unknown := set(options) - set(ProblemOptions.__annotations__):
        raise TypeError(f"unexpected keyword argument '{unknown.pop()}'")
    records = []
    for label, record in _labelled(inputs, options):
        with located(label):
            records.append(_finished(record, options))
    return records


def _labelled(given: Input, options: ProblemOptions) -> Iterator[tuple[str, Record]]:
    if isinstance(given, Problem):
        given = Record(instance="problem", problem=given)
    if isinstance(given, Record):
        yield given.instance, given
    elif isinstance(given, str | os.PathLike):
        yield from _from_path(given, options)
    else:
        for each in given:
            yield from _labelled(each, options)


def _from_path(path: str | os.PathLike[str], options: ProblemOptions) -> list[tuple[str, Record]]:
    found: list[tuple[str, str, Record]] = []
    skipped, parts = [], set()
    for source in sources(path):
        source._encoding = options.get("encoding")
        with located(source.label):
            records = _read(source, options)
        if records is None:
            skipped.append(source._path)
        parts.update(source._parts)
        found += [(source._path, source.label, record) for record in records or []]
    if not found:
        raise InputError(f"{path}: there is no instance in it. {_formats()}")
    if skipped:
        note(f"{path}: skipped what is no instance: {listing(skipped)}.")
    return [(label, record) for inner, label, record in found if inner not in parts]


def _read(source: Source, options: ProblemOptions) -> list[Record] | None:
    """None for a stray file in a folder or an archive."""
    if source.data.startswith(parquet.MAGIC):
        return parquet.decode(source.data)
    if source.label.endswith(".parquet") and source.data:
        raise InputError(
            "this is named like a schedule file, but it is not Parquet. "
            "Make one with rcpsp solve INPUT -o FILE, or correct the ending."
        )
    if not source.data.strip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff") and source._named:
        raise InputError("it is empty. Give a plan, an instance or a schedule file.")
    reader = _reader_for(source, options.get("format"))
    if reader is None:
        if not source._named:
            return None
        raise InputError(f"it is no Parquet schedule file, and its format is unknown. {_formats()}")
    result = reader.call(reader.function, source)
    if source._guessed:
        note(f"{source.label}: this is not UTF-8; read as {source._guessed}. See --encoding.")
    if isinstance(result, Problem):
        return [Record(instance=source.name, problem=result)]
    if isinstance(result, list) and all(isinstance(each, Record) for each in result):
        return [replace(record, feasible=None) for record in result]
    raise InputError(f"the reader '{reader.name}' from {reader.package} returned no problem.")


def _reader_for(source: Source, name: str | None) -> Component | None:
    if name:
        return find("reader", name)
    for reader in of_family("reader").values():
        recognises = traits(reader.function).recognises
        if recognises and reader.call(recognises, source):
            return reader
    return None


def _formats() -> str:
    return f"The formats are {listing(of_family('reader'), 20)}; --format chooses one."


def _finished(record: Record, options: ProblemOptions) -> Record:
    problem = apply_options(record.problem, options)
    validate(problem)
    if problem != record.problem:  # what was proved of the old problem says nothing of the new
        record = replace(
            record, problem=problem, feasible=None, lower_bound=None, npv_bound=None, values=()
        )
    return measured(record) if record.schedule and record.feasible is None else record

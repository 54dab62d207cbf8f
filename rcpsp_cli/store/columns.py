"""Converts between Python values and Arrow arrays, a whole column at a time.

Arrow's own conversion visits each nested value by itself and imports pandas where that is
installed; on a benchmark set it would take longer than the search.
"""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa


def to_arrow(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    if not pa.types.is_nested(kind):
        return _leaves(values, kind)
    present = [value for value in values if value is not None]
    if not present:
        return pa.nulls(len(values), kind)
    if pa.types.is_struct(kind):
        fields = [to_arrow(list(map(attrgetter(f.name), present)), f.type) for f in kind]
        array = pa.StructArray.from_arrays(fields, fields=list(kind))
    else:
        offsets = _leaves([*accumulate(map(len, present), initial=0)], pa.int32())
        items = list(chain.from_iterable(present))
        if pa.types.is_map(kind):
            amounts = to_arrow([v for value in present for v in value.values()], kind.item_type)
            array = pa.MapArray.from_arrays(offsets, to_arrow(items, kind.key_type), amounts, kind)
        else:
            array = pa.ListArray.from_arrays(offsets, to_arrow(items, kind.value_type), kind)
    if len(present) == len(values):
        return array
    places = iter(range(len(present)))
    return array.take(_leaves([None if v is None else next(places) for v in values], pa.int32()))


def _leaves(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    valid = None
    if None in values:
        valid = np.packbits([value is not None for value in values], bitorder="little")
        blank = {pa.string(): "", pa.binary(): b""}.get(kind, 0)
        values = [blank if value is None else value for value in values]
    buffers: list[Any]
    if kind in (pa.string(), pa.binary()):
        texts = values if kind == pa.binary() else [t.encode(errors="replace") for t in values]
        buffers = [np.fromiter(accumulate(map(len, texts), initial=0), np.int32), b"".join(texts)]
    elif kind == pa.bool_():
        buffers = [np.packbits(np.array(values, bool), bitorder="little")]
    elif kind == pa.date32():
        buffers = [np.array(values, "datetime64[D]").astype(np.int32)]
    elif pa.types.is_timestamp(kind):
        buffers = [np.array(values, "datetime64[ms]").astype(np.int64)]
    else:
        buffers = [np.array(values, str(kind))]
    memory = [None if part is None else pa.py_buffer(part) for part in (valid, *buffers)]
    return pa.Array.from_buffers(kind, len(values), memory)


def from_arrow(array: pa.Array) -> list[Any]:
    """Plain lists and dictionaries. A null field is left out, so that its default applies."""
    kind = array.type
    if array.null_count == len(array):
        return [None] * len(array)
    if not pa.types.is_nested(kind):
        return array.to_pylist()
    values: list[Any]
    if pa.types.is_struct(kind):
        values = [{} for _ in range(len(array))]
        for field, child in zip(kind, array.flatten(), strict=True):
            if child.null_count < len(child):
                name = field.name
                for row, value in zip(values, from_arrow(child), strict=True):
                    if value is not None:
                        row[name] = value
    else:
        edges = array.offsets.to_pylist()
        spans = list(pairwise(edge - edges[0] for edge in edges))
        inner = array.values[edges[0] : edges[-1]]
        # Polars before version 2 writes a map as a list of its entries.
        if pa.types.is_struct(inner.type) and [f.name for f in inner.type] == ["key", "value"]:
            items = list(zip(*map(from_arrow, inner.flatten()), strict=True))
            values = [dict(items[begin:end]) for begin, end in spans]
        else:
            items = from_arrow(inner)
            values = [items[begin:end] for begin, end in spans]
    if array.null_count:
        valid = array.is_valid().to_pylist()
        values = [value if ok else None for value, ok in zip(values, valid, strict=True)]
    return values

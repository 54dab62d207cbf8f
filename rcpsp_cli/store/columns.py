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
        return pa.array(values, kind, from_pandas=False)
    present = [value for value in values if value is not None]
    if not present:
        return pa.nulls(len(values), kind)
    if pa.types.is_struct(kind):
        fields = [to_arrow(list(map(attrgetter(f.name), present)), f.type) for f in kind]
        array = pa.StructArray.from_arrays(fields, fields=list(kind))
    else:
        offsets = pa.array(accumulate(map(len, present), initial=0), pa.int32())
        items = list(chain.from_iterable(present))
        if pa.types.is_map(kind):
            amounts = to_arrow([v for value in present for v in value.values()], kind.item_type)
            array = pa.MapArray.from_arrays(offsets, to_arrow(items, kind.key_type), amounts, kind)
        else:
            array = pa.ListArray.from_arrays(offsets, to_arrow(items, kind.value_type), kind)
    if len(present) == len(values):
        return array
    missing = np.array([value is None for value in values])
    return array.take(pa.array(np.cumsum(~missing) - 1, mask=missing))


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
        if pa.types.is_map(kind):
            items = list(zip(*map(from_arrow, inner.flatten()), strict=True))
            values = [dict(items[begin:end]) for begin, end in spans]
        else:
            items = from_arrow(inner)
            values = [items[begin:end] for begin, end in spans]
    if array.null_count:
        valid = array.is_valid().to_pylist()
        values = [value if ok else None for value, ok in zip(values, valid, strict=True)]
    return values

"""Passes a dataclass of arrays and numbers to a kernel as one pointer.

Python sees an ordinary dataclass. A kernel sees the same fields, read from a table of addresses
and shapes. Unlike a named tuple, this costs the same for forty arrays as for one; unlike a
structref, it compiles no constructor and counts no references.
"""

import struct
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar, dataclass_transform, get_args

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array
from numpy.typing import NDArray

Indices = Annotated[NDArray[np.int32], types.int32[::1]]
IndexTable = Annotated[NDArray[np.int32], types.int32[:, ::1]]
Wholes = Annotated[NDArray[np.int64], types.int64[::1]]
WholeTable = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Reals = Annotated[NDArray[np.float64], types.float64[::1]]
RealTable = Annotated[NDArray[np.float64], types.float64[:, ::1]]
WordTable = Annotated[NDArray[np.uint32], types.uint32[:, ::1]]
Labels = tuple[str, ...]  # only Python sees these

_SLOTS = 3  # for each field: its value or address, its rows, its columns
_NUMBERS = {int: types.int64, bool: types.boolean, float: types.float64}
_WORD = ir.IntType(64)


class _StructType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        super().__init__(name)


@dataclass_transform(frozen_default=True)
class Struct:
    """Base class: a subclass becomes a frozen dataclass that kernels accept."""

    _numba_type_: ClassVar[_StructType]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False)(cls)
        members = {f.name: _numba_type(f.type) for f in fields(cls) if f.type is not Labels}
        cls._numba_type_ = _StructType(f"{cls.__module__}.{cls.__name__}", members)

    def __post_init__(self) -> None:
        table: list[int] = []
        for name, kind in self._numba_type_.members.items():
            value = getattr(self, name)
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous and value.ndim == kind.ndim, name
                assert from_dtype(value.dtype) == kind.dtype, name
                table += (value.ctypes.data, value.shape[0], value.shape[-1])
            elif isinstance(value, Struct):
                table += (vars(value)["_address"], 0, 0)
            elif kind is types.float64:
                table += (*struct.unpack("q", struct.pack("d", value)), 0, 0)
            else:
                assert kind in (types.int64, types.boolean), name
                table += (int(value), 0, 0)
        memory = np.array(table, np.int64)
        vars(self).update(_table=memory, _address=memory.ctypes.data)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy needs a table of its own."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


def _numba_type(annotation: Any) -> Any:
    if isinstance(annotation, type):
        return _NUMBERS.get(annotation) or vars(annotation)["_numba_type_"]
    return get_args(annotation)[1]


register_model(_StructType)(models.OpaqueModel)


@unbox(_StructType)
def _unbox(_: _StructType, python_object: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(python_object, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Members(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, owner: _StructType, name: str) -> Any:
        return owner.members.get(name)


@lower_getattr_generic(_StructType)
def _load_member(context: Any, builder: Any, owner: _StructType, pointer: Any, name: str) -> Any:
    kind = owner.members[name]
    table = builder.bitcast(pointer, _WORD.as_pointer())

    def slot(offset: int) -> Any:
        index = _WORD(_SLOTS * list(owner.members).index(name) + offset)
        load = builder.load(builder.gep(table, [index]))
        # The table never changes, which lets the optimiser keep its entries in registers.
        load.set_metadata("invariant.load", builder.module.add_metadata([]))
        return load

    if isinstance(kind, _StructType):
        return builder.inttoptr(slot(0), context.get_value_type(kind))
    if kind == types.float64:
        return builder.bitcast(slot(0), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, slot(0), types.int64, kind)
    array = context.make_array(kind)(context, builder)
    size = _WORD(kind.dtype.bitwidth // 8)
    shape = [slot(1), slot(2)][: kind.ndim]
    strides = [builder.mul(slot(2), size), size][-kind.ndim :]
    data = builder.inttoptr(slot(0), array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()

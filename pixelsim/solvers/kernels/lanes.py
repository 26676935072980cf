"""Sixteen single-precision numbers that kernels treat as one.

LLVM vectorizes a loop of 40 elements badly: its checks and its remainder cost more than its body.
`Lanes` are LLVM's own vectors, which it maps to whatever registers the processor has. They take
+, −, * and /, with each other or with a number.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .jit import inline

LANES = 16
Lanes = Any

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_TYPE = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def aligned_zeros(*shape: int) -> np.ndarray:
    """(*shape, LANES) zeros in which no row straddles two cache lines."""
    size = math.prod(shape) * LANES
    room = np.zeros(size + LANES, np.float32)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start + size].reshape(*shape, LANES)


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors; a number goes into every lane."""
    vectors = []
    for kind, value in zip(signature.args, arguments, strict=True):
        if kind != _TYPE:
            number = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))
        vectors.append(value)
    return vectors


def _define(operation: Callable[..., Any], instruction: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = _vectors(context, builder, signature, arguments)
        return getattr(builder, instruction)(*vectors, flags=("contract",))

    type_callable(operation)(lambda context: lambda a, b: _TYPE if _TYPE in (a, b) else None)
    for kinds in ((_TYPE, _TYPE), (_TYPE, types.Number), (types.Number, _TYPE)):
        lower_builtin(operation, *kinds)(lower)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _address(context: Any, builder: Any, kind: Any, row: Any) -> Any:
    vector = ir.VectorType(context.get_value_type(kind.dtype), LANES)
    return builder.bitcast(
        context.make_array(kind)(context, builder, row).data, vector.as_pointer()
    )


def _read(typing_context: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = builder.load(_address(context, builder, row, arguments[0]), align=4)
        return values if row.dtype == types.float32 else builder.fptrunc(values, _VECTOR)

    fits = (row.ndim, row.layout) == (1, "C") and isinstance(row.dtype, types.Float)
    return (_TYPE(row), generate) if fits else None


def _write(typing_context: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], _address(context, builder, row, arguments[0]), align=4)

    fits = (row.ndim, row.layout, row.dtype) == (1, "C", types.float32)
    return (types.void(row, _TYPE), generate) if fits else None


def _repeat(typing_context: Any, number: Any) -> Any:
    return _TYPE(number), lambda *call: _vectors(*call)[0]


def _if_above(typing_context: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, *choices = _vectors(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(">", a, b), *choices)

    return _TYPE(value, limit, then, otherwise), generate


def _top(typing_context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [_VECTOR])
        name = f"llvm.vector.reduce.fmax.v{LANES}f32"
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, arguments, fastmath=("nnan",))

    return types.float32(_TYPE), generate


read: Callable[[np.ndarray], Lanes] = intrinsic(_read)
"""The first LANES numbers of a row, which must have that many; doubles are rounded."""
write: Callable[[np.ndarray, Lanes], None] = intrinsic(_write)
"""Put lanes into a (LANES,) row."""
repeat: Callable[[float], Lanes] = intrinsic(_repeat)
"""One number in every lane."""
if_above: Callable[[Lanes, Lanes, Lanes, Lanes], Lanes] = intrinsic(_if_above)
"""For each lane: the third argument if the first exceeds the second, else the fourth."""
top: Callable[[Lanes], float] = intrinsic(_top)
"""The largest lane; none may be NaN."""

PLACES = np.arange(LANES, dtype=np.float32)


@inline
def larger(first: Lanes, second: Lanes) -> Lanes:
    """For each lane, the larger; the second where the first is NaN."""
    return if_above(first, second, first, second)


@inline
def best_place(values: Lanes, places: Lanes) -> int:
    """Of the lanes in which `values` is largest, the highest number in `places`."""
    return int(top(if_above(top(values), values, 0, places)))

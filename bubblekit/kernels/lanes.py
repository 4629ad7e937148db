"""A value that holds `LANES` floats and does arithmetic on all of them at once.

Inside a kernel, `load(array, i)` reads array[i : i + LANES]. The result supports +, -, *, / and
abs, with other such values or with plain numbers. LLVM maps it to the processor's vector
registers, so a kernel keeps its running sums there without relying on automatic vectorisation.
Nothing checks bounds: pad the arrays.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8

# Callers do not pass an intrinsic's first argument, which its type hints do not know.
intrinsic: Any = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{LANES}")


_lanes = _LanesType()
_room = types.CPointer(types.float64)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _as_vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors, with plain numbers repeated in every lane."""
    vectors = []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != _lanes:
            number = context.cast(builder, value, kind, types.float64)
            value = ir.Constant(_VECTOR, None)
            for lane in range(LANES):
                value = builder.insert_element(value, number, ir.IntType(32)(lane))
        vectors.append(value)
    return vectors


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = arguments[0]
    if signature.args[0] != _room:
        data = context.make_array(signature.args[0])(context, builder, data).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _is_float_buffer(array: Any) -> bool:
    if array == _room:
        return True
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(typing: Any, array: Any, position: Any) -> Any:
    """Read `LANES` floats from a C-contiguous array, starting at a flat position."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_lanes(array, types.intp), generate) if _is_float_buffer(array) else None


@intrinsic
def store(typing: Any, array: Any, position: Any, value: Any) -> Any:
    """Write `LANES` floats to a C-contiguous array, starting at a flat position."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return (types.void(array, types.intp, _lanes), generate) if _is_float_buffer(array) else None


@intrinsic
def on_stack(typing: Any, count: Any) -> Any:
    """Room for a constant number of floats, for `load` and `store`. It may live in registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = cgutils.alloca_once(builder, ir.ArrayType(_VECTOR, count.literal_value // LANES))
        return builder.bitcast(room, ir.DoubleType().as_pointer())

    if not isinstance(count, types.IntegerLiteral):
        return None
    return _room(count), generate


@intrinsic
def pointer(typing: Any, array: Any, position: Any) -> Any:
    """A C-contiguous array from a flat position on, with no shape. The caller keeps it alive.

    Code that indexes these compiles several times faster than code that indexes arrays.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.gep(data, [arguments[1]])

    return (types.CPointer(array.dtype)(array, types.intp), generate) if array.is_c_contig else None


@intrinsic
def fill(typing: Any, number: Any) -> Any:
    """One number in every lane."""
    return _lanes(number), lambda *call: _as_vectors(*call)[0]


@intrinsic
def if_greater(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then if left > right else otherwise`, lane by lane. NaN is never greater."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, yes, no = _as_vectors(context, builder, signature, arguments)
        return builder.select(builder.fcmp_ordered(">", a, b), yes, no)

    return _lanes(left, right, then, otherwise), generate


@type_callable(abs)
def _type_abs(context: Any) -> Any:
    return lambda value: _lanes if value == _lanes else None


@lower_builtin(abs, _LanesType)
def _absolute(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{LANES}f64")
    return builder.call(function, arguments)


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    def result(left: Any, right: Any) -> Any:
        return _lanes if _lanes in (left, right) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = _as_vectors(context, builder, signature, arguments)
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    for function in operators:
        type_callable(function)(lambda context: result)
        lower_builtin(function, _LanesType, _LanesType)(generate)
        for number in (types.Number, types.Boolean):
            lower_builtin(function, number, _LanesType)(generate)
            lower_builtin(function, _LanesType, number)(generate)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv, operator.itruediv)

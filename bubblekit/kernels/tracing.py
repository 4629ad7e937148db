"""Kernels that are written out for the case in hand, and compiled by LLVM without numba.

A `traced` function runs once, on stand-ins for its arguments, and each operation on a `Value`
becomes one instruction. Python's own loops and branches are over by then, so a regression with
four lags becomes straight code for four lags, with its sums in registers. That compiles in a
fraction of a second, and neither GSADF nor the verdict need wait for numba to load.

Nothing checks bounds. Multiply-adds may be fused; all else follows IEEE arithmetic.
"""

import ctypes
import functools
import itertools
import struct
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from . import machine

_ELEMENTS = {np.dtype("f8"): "double", np.dtype("f4"): "float", np.dtype("i8"): "i64"}
# How ctypes passes an array. It refuses one that is not contiguous and writable.
_BUFFER = SimpleNamespace(from_param=(ctypes.c_char * 0).from_buffer)


class _Code:
    """The function being written. One is written at a time."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.declarations: dict[str, None] = {}
        self.block, self.names = "entry", (f"v{i}" for i in itertools.count())

    def emit(self, element: str, lanes: int, instruction: str) -> "Value":
        value = Value(element, lanes, f"%{next(self.names)}")
        self.lines.append(f"{value.name} = {instruction}")
        return value

    def begin(self, block: str) -> None:
        self.lines.append(f"{block}:")
        self.block = block


_code, _lock = _Code(), threading.Lock()


def _arithmetic(whole: str, real: str, swap: bool = False) -> Callable[["Value", Any], "Value"]:
    def apply(self: "Value", other: Any) -> "Value":
        a, b = _alike(other, self) if swap else _alike(self, other)
        element = "i1" if "cmp" in real else a.element
        operation = whole if a.element[0] == "i" else real
        return _code.emit(element, a.lanes, f"{operation} {a}, {b.name}")

    return apply


@dataclass(frozen=True, eq=False)
class Value:
    """A number in a kernel, or with `lanes`, a vector of them. A number mixes with a vector."""

    element: str
    lanes: int
    name: str

    __add__ = __radd__ = _arithmetic("add", "fadd contract")
    __mul__ = __rmul__ = _arithmetic("mul", "fmul contract")
    __sub__ = _arithmetic("sub", "fsub contract")
    __rsub__ = _arithmetic("sub", "fsub contract", swap=True)
    __truediv__ = _arithmetic("sdiv", "fdiv")
    __rtruediv__ = _arithmetic("sdiv", "fdiv", swap=True)
    __mod__ = _arithmetic("srem", "frem")
    __gt__ = _arithmetic("icmp sgt", "fcmp ogt")
    __lt__ = _arithmetic("icmp slt", "fcmp olt")
    __and__ = _arithmetic("and", "")
    __lshift__ = _arithmetic("shl", "")
    __rshift__ = _arithmetic("ashr", "")
    equals = _arithmetic("icmp eq", "fcmp oeq")

    def __abs__(self) -> "Value":
        return call("fabs", self)

    def __bool__(self) -> bool:
        raise TypeError("A traced value is not known yet: use `where`.")

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    @property
    def type(self) -> str:
        """Its type in LLVM's language."""
        return f"<{self.lanes} x {self.element}>" if self.lanes else self.element

    def like(self, number: Any) -> "Value":
        """A constant or a traced number, with this one's type."""
        if not isinstance(number, Value):
            text = str(number)
            if self.element != "i64":
                exact = np.float32(number) if self.element == "float" else number
                text = "0x" + struct.pack(">d", exact).hex()
            vector = f"<{', '.join([f'{self.element} {text}'] * self.lanes)}>"
            return Value(self.element, self.lanes, vector if self.lanes else text)
        if number.element != self.element:
            change = {"i64": "sitofp", "float": "fpext", "double": "fptrunc"}[number.element]
            change = "fptosi" if self.element == "i64" else change
            kind = Value(self.element, number.lanes, "").type
            number = _code.emit(self.element, number.lanes, f"{change} {number} to {kind}")
        if number.lanes == self.lanes:
            return number
        empty, zeros = f"{self.type} undef", f"<{self.lanes} x i32> zeroinitializer"
        first = _code.emit(self.element, self.lanes, f"insertelement {empty}, {number}, i32 0")
        return _code.emit(self.element, self.lanes, f"shufflevector {first}, {empty}, {zeros}")


_INTEGER = Value("i64", 0, "")


def _alike(*values: Any) -> list[Value]:
    widest = max((v for v in values if isinstance(v, Value)), key=lambda value: value.lanes)
    return [widest.like(value) for value in values]


@dataclass(frozen=True)
class Array:
    """A C-contiguous array in a kernel, read by flat position."""

    element: str
    name: str

    def __add__(self, offset: Any) -> "Array":
        at = f"getelementptr {self.element}, {self.element}* {self.name}, {_INTEGER.like(offset)}"
        return Array(self.element, _code.emit("", 0, at).name)

    def __getitem__(self, at: Any) -> Value:
        return self.load(at, 0)

    def __setitem__(self, at: Any, value: Any) -> None:
        """Write a number, or a vector's lanes from `at` on."""
        value = self.fill(value, getattr(value, "lanes", 0))
        _code.lines.append(f"store {value}, {self._address(at, value.type)}")

    def load(self, at: Any, lanes: int) -> Value:
        """Neighbouring numbers, one in each lane."""
        kind = Value(self.element, lanes, "").type
        return _code.emit(self.element, lanes, f"load {kind}, {self._address(at, kind)}")

    def aligned(self) -> "Array":
        """The same from the start of a cache line on, which skips fewer than 64 bytes."""
        address = _code.emit("i64", 0, f"ptrtoint {self.element}* {self.name} to i64")
        return self + ((0 - address) & 63) / (4 if self.element == "float" else 8)

    def of(self, element: str) -> "Array":
        """The same memory, for numbers of another type."""
        cast = f"bitcast {self.element}* {self.name} to {element}*"
        return Array(element, _code.emit("", 0, cast).name)

    def fill(self, number: Any, lanes: int = 0) -> Value:
        """A number of this array's precision, in every lane."""
        return Value(self.element, lanes, "").like(number)

    def _address(self, at: Any, kind: str) -> str:
        cast = _code.emit("", 0, f"bitcast {self.element}* {(self + at).name} to {kind}*")
        return f"{kind}* {cast.name}, align 4"


def pack(numbers: list[Value]) -> Value:
    """A vector of these numbers."""
    vector = Value(numbers[0].element, len(numbers), "undef")
    for i, number in enumerate(numbers):
        instruction = f"insertelement {vector}, {number}, i32 {i}"
        vector = _code.emit(vector.element, vector.lanes, instruction)
    return vector


def unpack(vector: Value) -> list[Value]:
    """The numbers in a vector."""
    lanes = range(vector.lanes)
    return [_code.emit(vector.element, 0, f"extractelement {vector}, i32 {i}") for i in lanes]


def where(condition: Value, then: Any, otherwise: Any) -> Value:
    """`then if condition else otherwise`, lane by lane. A comparison with NaN is false."""
    a, b = _alike(then, otherwise)
    return _code.emit(a.element, a.lanes, f"select {condition}, {a}, {b}")


def if_any(condition: Value) -> Iterator[Value]:
    """A loop that runs once if the condition holds in some lane, and otherwise not at all."""
    return loop(0, smaller(lanes_with(condition), 1))


def larger(candidate: Value, best: Any) -> Value:
    """The larger of the two; `best`, if either is NaN."""
    return where(candidate > best, candidate, best)


def smaller(candidate: Value, best: Any) -> Value:
    """The smaller of the two; `best`, if either is NaN."""
    return where(candidate < best, candidate, best)


def largest(vector: Value) -> Value:
    """The largest number in a vector."""
    return functools.reduce(larger, unpack(vector))


def call(function: str, *values: Value) -> Value:
    """One of LLVM's functions of floats, such as "sqrt" or "copysign"."""
    a = values[0]
    name = (
        f"@llvm.{function}.{f'v{a.lanes}' if a.lanes else ''}f{64 if a.element == 'double' else 32}"
    )
    _code.declarations[f"declare {a.type} {name}({', '.join(v.type for v in values)})"] = None
    return _code.emit(a.element, a.lanes, f"call {a.type} {name}({', '.join(map(str, values))})")


def power_of_two(number: Value) -> Value:
    """The largest power of two that is no greater than a positive double."""
    bits = _code.emit("i64", 0, f"bitcast {number} to i64") & 0x7FF << 52
    return _code.emit("double", 0, f"bitcast {bits} to double")


def loop(
    start: Any, stop: Any, state: dict[Any, Value] | None = None, step: Any = 1
) -> Iterator[Value]:
    """`range`, in the kernel. Only the values in `state` pass from one turn to the next, or on."""
    return while_(lambda index: index < stop, {} if state is None else state, start, step)


def while_(
    condition: Callable[[Value], Value], state: dict[Any, Value], start: Any = 0, step: Any = 1
) -> Iterator[Value]:
    """A `loop` that goes on while a condition holds. That takes the index, and may read `state`."""
    head, body, after = itertools.islice(_code.names, 3)
    initial, before = [_INTEGER.like(start), *state.values()], _code.block
    _code.lines.append(f"br label %{head}")
    _code.begin(head)
    first_line = len(_code.lines)
    index, *carried = (_code.emit(v.element, v.lanes, f"phi {v.type}") for v in initial)
    state.update(zip(list(state), carried, strict=True))
    _code.lines.append(f"br {condition(index)}, label %{body}, label %{after}")
    _code.begin(body)
    yield index
    final = [index + step, *state.values()]
    for line, (old, new) in enumerate(zip(initial, final, strict=True), first_line):
        _code.lines[line] += f" [{old.name}, %{before}], [{new.name}, %{_code.block}]"
    _code.lines.append(f"br label %{head}")
    _code.begin(after)
    state.update(zip(list(state), carried, strict=True))


def strides(
    start: Any, stop: Value, lanes: int, state: dict[Any, Value] | None = None
) -> Iterator[tuple[Value, int]]:
    """Two loops that cover a range exactly, and the lanes of each: whole vectors, then numbers."""
    whole = stop - (stop - start) % lanes
    yield from ((t, lanes) for t in loop(start, whole, state, lanes))
    yield from ((t, 0) for t in loop(whole, stop, state))


def lanes_with(condition: Value) -> Value:
    """In how many lanes a condition holds."""
    if not condition.lanes:
        return _code.emit("i64", 0, f"zext {condition} to i64")
    kind = f"i{condition.lanes}"
    bits = _code.emit(kind, 0, f"bitcast {condition} to {kind}")
    _code.declarations["declare i64 @llvm.ctpop.i64(i64)"] = None
    wide = _code.emit("i64", 0, f"zext {bits} to i64")
    return _code.emit("i64", 0, f"call i64 @llvm.ctpop.i64({wide})")


def traced(function: Callable[..., Value | None]) -> Callable[..., int]:
    """Make a kernel, which releases the GIL, of a function of arrays, ints and floats.

    Keyword arguments are constants: each combination is compiled for itself. The function may
    return an int.
    """
    compiled: dict[Any, Any] = {}

    def build(arguments: tuple[Any, ...], constants: dict[str, Any]) -> Any:
        global _code
        _code = _Code()
        stand_ins, parameters, types = zip(*map(_stand_in, arguments), strict=True)
        answer = function(*stand_ins, **constants)
        header = f"define i64 @kernel({', '.join(parameters)}) {machine.attributes()} {{"
        ending = "ret i64 0" if answer is None else f"ret {answer}"
        lines = [*_code.declarations, header, "entry:", *_code.lines, ending, "}"]
        kernel = ctypes.CFUNCTYPE(ctypes.c_int64)(machine.load("\n".join(lines)))
        kernel.argtypes = types
        return kernel

    @functools.wraps(function)
    def run(*arguments: Any, **constants: Any) -> Any:
        key = (
            *[a.dtype if type(a) is np.ndarray else type(a) for a in arguments],
            *constants.items(),
        )
        if (kernel := compiled.get(key)) is None:
            with _lock:
                kernel = compiled[key] = compiled.get(key) or build(arguments, constants)
        return kernel(*arguments)

    return run


def _stand_in(argument: Any) -> tuple[Array | Value, str, Any]:
    """An argument as the traced function sees it, as LLVM declares it, and as ctypes passes it."""
    name = f"%{next(_code.names)}"
    if type(argument) is np.ndarray:
        element = _ELEMENTS[argument.dtype]
        return Array(element, name), f"{element}* {name}", _BUFFER
    if isinstance(argument, float):
        return Value("double", 0, name), f"double {name}", ctypes.c_double
    return Value("i64", 0, name), f"i64 {name}", ctypes.c_int64

"""Lanes: eight numbers that Numba treats as one, so that scalar-looking code runs as SIMD.

In a problem each lane belongs to one individual. Lanes never mix, so no sum is reordered and a
point's value does not depend on its batch. LLVM maps the type to whatever vectors the CPU has.
Floats turn into Lanes where the two meet, and the functions here take either.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from delab.arrays import Floats

WIDTH = 8
_FEATURES = config.CPU_FEATURES  # type: ignore[attr-defined]
# Whether a vector register of the CPU for which Numba compiles holds all the lanes.
ONE_REGISTER = "+avx512f" in (get_host_cpu_features() if _FEATURES is None else _FEATURES)

intrinsic: Any = extending.intrinsic  # Numba's own annotation takes `context` for an argument

Lanes: TypeAlias = Any  # these two exist only in compiled code
Vector: TypeAlias = Any  # an array of Lanes: the coordinates of WIDTH points


class _LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


class _MaskType(types.Type):
    """The outcome of a comparison in each lane."""


LANES, _MASK = _LanesType("Lanes"), _MaskType("Mask")
VECTOR = types.Array(LANES, 1, "C")
_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_ORDER = ir.VectorType(ir.IntType(32), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


@lower_cast(types.Number, _LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    value = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _ORDER(None))


def _llvm(name: str) -> Callable[..., Any]:
    """Emits a call of one of LLVM's elementwise functions."""

    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        suffix = f"v{WIDTH}f64" if kind == _DOUBLES else "f64"
        signature = ir.FunctionType(kind, [kind] * len(values))
        function = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.{name}.{suffix}"
        )
        return builder.call(function, values)

    return emit


def _overload(
    operation: Any, emit: Callable[..., Any], arity: int = 2, result: Any = LANES
) -> None:
    signature = result(*[LANES] * arity)

    def unary(a: Any) -> Any:
        return signature if a == LANES else None

    def binary(a: Any, b: Any) -> Any:
        return signature if LANES in (a, b) else None

    type_callable(operation)(lambda context: unary if arity == 1 else binary)
    lower_builtin(operation, *signature.args)(lambda _, builder, __, args: emit(builder, *args))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _spelling in (_name, f"i{_name}"):
        _overload(getattr(operator, _spelling), getattr(ir.IRBuilder, _instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _overload(getattr(operator, _name), _comparison(_sign), result=_MASK)
_overload(operator.neg, ir.IRBuilder.fneg, arity=1)
_overload(abs, _llvm("fabs"), arity=1)


def _elementwise(emit: Callable[..., Any], *arguments: Any) -> Any:
    """Signature and code of a function that gives Lanes if any argument is Lanes, else a float."""
    kind = LANES if LANES in arguments else types.float64
    return kind(*[kind] * len(arguments)), lambda _, builder, __, args: emit(builder, *args)


@intrinsic
def lanes(context: Any, number: Any) -> Any:
    """The number in every lane. A function of it then need not be compiled for floats too."""
    return LANES(LANES), lambda _, __, ___, args: args[0]


@intrinsic
def sqrt(context: Any, x: Any) -> Any:
    return _elementwise(_llvm("sqrt"), x)


@intrinsic
def floor(context: Any, x: Any) -> Any:
    return _elementwise(_llvm("floor"), x)


@intrinsic
def rint(context: Any, x: Any) -> Any:
    return _elementwise(_llvm("rint"), x)


@intrinsic
def fma(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c with a single rounding, on any CPU."""
    return _elementwise(_llvm("fma"), a, b, c)


@intrinsic
def square(context: Any, x: Any) -> Any:
    return _elementwise(lambda builder, x: builder.fmul(x, x), x)


@intrinsic
def fraction(context: Any, x: Any) -> Any:
    """x - rint(x), in [-1/2, 1/2]."""
    # A flag of its own keeps `contract` off: fused with a product in x it could leave that range.
    return _elementwise(lambda b, x: b.fsub(x, _llvm("rint")(b, x), flags=["nsz"]), x)


@intrinsic
def polynomial(context: Any, x: Any, c: Any) -> Any:
    """c[0] + c[1] x + ...; Horner's rule on even and odd terms apart halves the latency."""

    def emit(builder: Any, x: Any, *c: Any) -> Any:
        xx, a, b = builder.fmul(x, x), c[-1], c[-2]
        for term in c[-3::-1]:
            a, b = b, builder.fadd(builder.fmul(a, xx), term)
        return builder.fadd(builder.fmul(a, x), b)

    def unpack(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        terms = cgutils.unpack_tuple(builder, args[1])
        return emit(builder, args[0], *(context.cast(builder, t, c.dtype, x) for t in terms))

    return x(x, c), unpack


@intrinsic
def where(context: Any, condition: Any, a: Any, b: Any) -> Any:
    kind = LANES if condition == _MASK else types.float64
    return kind(condition, kind, kind), lambda _, builder, __, args: builder.select(*args)


@intrinsic
def anywhere(context: Any, mask: Any) -> Any:
    """Whether a comparison holds in any lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.is_not_null(builder, builder.bitcast(args[0], ir.IntType(WIDTH)))

    return types.boolean(_MASK), emit


@intrinsic
def minimum(context: Any, a: Any, b: Any) -> Any:
    """The smaller one; b if either is NaN."""
    return _elementwise(lambda ir, a, b: ir.select(ir.fcmp_ordered("<", a, b), a, b), a, b)


@intrinsic
def maximum(context: Any, a: Any, b: Any) -> Any:
    """The larger one; b if either is NaN."""
    return _elementwise(lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, b), a, b), a, b)


def _on_bits(x: Any, *steps: tuple[str, int]) -> Any:
    """Applies integer instructions, each with a constant, to the bit pattern of x."""
    integer = ir.VectorType(ir.IntType(64), WIDTH) if x == LANES else ir.IntType(64)

    def emit(builder: Any, value: Any) -> Any:
        bits = builder.bitcast(value, integer)
        for instruction, constant in steps:
            operand = integer([constant] * WIDTH if x == LANES else constant)
            bits = getattr(builder, instruction)(bits, operand)
        return builder.bitcast(bits, value.type)

    return _elementwise(emit, x)


@intrinsic
def mantissa(context: Any, x: Any) -> Any:
    """The m in [1, 2) of a normal number x = m 2^e."""
    return _on_bits(x, ("and_", 2**52 - 1), ("or_", 1023 << 52))


@intrinsic
def exponent_field(context: Any, x: Any) -> Any:
    """2^52 + 1023 + e, for a positive normal number x = m 2^e."""
    return _on_bits(x, ("lshr", 52), ("or_", (1023 + 52) << 52))


@intrinsic
def from_exponent_field(context: Any, field: Any) -> Any:
    """2^e, given 2^52 + 1023 + e."""
    return _on_bits(field, ("shl", 52))


@intrinsic(prefer_literal=True)
def registers(context: Any, count: Any) -> Any:
    """A short Vector of zeros, local to the caller, which LLVM can keep in registers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = cgutils.alloca_once(builder, ir.ArrayType(_DOUBLES, count.literal_value))
        for i in range(count.literal_value):
            builder.store(_DOUBLES(None), cgutils.gep_inbounds(builder, data, 0, i))
        length, stride = cgutils.intp_t(count.literal_value), cgutils.intp_t(8 * WIDTH)
        return vector_at(context, builder, data, length, stride)

    return VECTOR(count), emit


@intrinsic
def in_lanes(context: Any, row: Any) -> Any:
    """A Vector that views a row of floats, WIDTH at a time. The caller keeps the row alive."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = context.make_array(row)(context, builder, args[0])
        length = builder.udiv(floats.nitems, cgutils.intp_t(WIDTH))
        return vector_at(context, builder, floats.data, length, cgutils.intp_t(8 * WIDTH))

    if row == types.Array(types.float64, 1, "C"):
        return types.Array(LANES, 1, "C", aligned=False)(row), emit
    return None


def _pointers(context: Any, builder: Any, kind: Any, args: Any) -> list[Any]:
    """To matrix[i, j], matrix[i, j + 1] and so on, given (matrix, i, j)."""
    matrix = context.make_array(kind)(context, builder, args[0])
    columns = [builder.add(args[2], cgutils.intp_t(lane)) for lane in range(WIDTH)]
    return [cgutils.get_item_pointer(context, builder, kind, matrix, [args[1], j]) for j in columns]


def _as_vector(builder: Any, pointer: Any) -> Any:
    return builder.bitcast(pointer, ir.VectorType(pointer.type.pointee, WIDTH).as_pointer())


@intrinsic
def read(context: Any, matrix: Any, i: Any, j: Any) -> Any:
    """matrix[i, j : j + WIDTH]."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers, lanes = _pointers(context, builder, matrix, args), _DOUBLES(None)
        if matrix.layout == "C" and matrix.dtype in (types.float64, types.uint32):
            row = builder.load(_as_vector(builder, pointers[0]), align=4)
            return row if matrix.dtype == types.float64 else builder.uitofp(row, _DOUBLES)
        for lane, pointer in enumerate(pointers):
            value = context.cast(builder, builder.load(pointer), matrix.dtype, types.float64)
            lanes = builder.insert_element(lanes, value, ir.IntType(32)(lane))
        return lanes

    return LANES(matrix, types.intp, types.intp), emit


@intrinsic
def write(context: Any, matrix: Any, i: Any, j: Any, lanes: Any) -> Any:
    """matrix[i, j : j + WIDTH] = lanes."""
    floats = types.Array(types.float64, 2, "C")

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        first = _pointers(context, builder, floats, args)[0]
        builder.store(args[3], _as_vector(builder, first), align=8)

    return types.none(floats, types.intp, types.intp, LANES), emit


def _shuffled(order: list[int], arity: int) -> Any:
    """Signature and code of a choice of lanes. Those of a second argument count from WIDTH."""
    return LANES(*[LANES] * arity), lambda _, builder, __, args: builder.shuffle_vector(
        args[0], args[-1], _ORDER(order)
    )


@intrinsic
def swapped(context: Any, a: Any) -> Any:
    """a₁, a₀, a₃, a₂, ..."""
    return _shuffled([k ^ 1 for k in range(WIDTH)], 1)


@intrinsic
def evens(context: Any, a: Any, b: Any) -> Any:
    """a₀, b₀, a₂, b₂, ..."""
    return _shuffled([WIDTH + k - 1 if k & 1 else k for k in range(WIDTH)], 2)


@intrinsic
def odds(context: Any, a: Any, b: Any) -> Any:
    """a₁, b₁, a₃, b₃, ..."""
    return _shuffled([WIDTH + k if k & 1 else k + 1 for k in range(WIDTH)], 2)


@intrinsic
def alternating(context: Any, row: Any, i: Any) -> Any:
    """row[i], row[i + 1], row[i], row[i + 1], ..."""
    floats = types.Array(types.float64, 1, "C")

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.gep(context.make_array(floats)(context, builder, args[0]).data, [args[1]])
        two = ir.VectorType(ir.DoubleType(), 2).as_pointer()
        pair = builder.load(builder.bitcast(first, two), align=8)
        return builder.shuffle_vector(pair, pair, _ORDER([k & 1 for k in range(WIDTH)]))

    return LANES(floats, types.intp), emit


@intrinsic
def prefetch(context: Any, row: Any, i: Any) -> Any:
    """Start to bring row[i] into the first-level cache. It may lie beyond the row's end."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        place = builder.gep(context.make_array(row)(context, builder, args[0]).data, [args[1]])
        hints = [cgutils.int32_t(hint) for hint in (0, 3, 1)]  # to read, to keep, and as data
        values = [builder.bitcast(place, cgutils.voidptr_t), *hints]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), values
        )

    return types.none(row, types.intp), emit


@intrinsic
def transpose(context: Any, tile: Any) -> Any:
    """Of WIDTH Lanes in place: lane k of tile[i] changes places with lane i of tile[k]."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(tile)(context, builder, args[0]).data
        places = [cgutils.gep_inbounds(builder, data, i) for i in range(WIDTH)]
        rows = [builder.load(place) for place in places]
        for bit in (1, 2, 4):  # blocks of this size change places across the diagonal
            for i in (i for i in range(WIDTH) if not i & bit):
                low = [WIDTH + k - bit if k & bit else k for k in range(WIDTH)]
                rows[i], rows[i + bit] = (
                    builder.shuffle_vector(rows[i], rows[i + bit], _ORDER(order))
                    for order in (low, [k + bit for k in low])
                )
        for row, place in zip(rows, places, strict=True):
            builder.store(row, place)

    return types.none(VECTOR), emit


def vector_at(context: Any, builder: Any, data: Any, length: Any, stride: Any) -> Any:
    """Emits a Vector that views memory which it does not own."""
    array = context.make_array(VECTOR)(context, builder)
    data = builder.bitcast(data, _DOUBLES.as_pointer())
    context.populate_array(
        array, data=data, shape=[length], strides=[stride], itemsize=stride, meminfo=None
    )
    return array._getvalue()


def aligned(shape: tuple[int, ...]) -> Floats:
    """Zeros that start on a cache line."""
    size = int(np.prod(shape))
    memory = np.zeros(size + WIDTH)
    skip = -memory.ctypes.data // 8 % WIDTH
    return memory[skip : skip + size].reshape(shape)

"""Runs a formula on a batch of points in one compiled call.

The formula becomes a tape. Each row of it names one operation by its address, where its result
goes, and its operands. The tape is played once for every WIDTH points, in a workspace that is
small enough for the first-level cache.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from delab.arrays import Floats, Ints
from delab.compiled.jit import in_place, inline
from delab.compiled.lanes import (
    LANES,
    VECTOR,
    WIDTH,
    aligned,
    intrinsic,
    read,
    registers,
    transpose,
    vector_at,
    write,
)
from delab.problems.formula import Formula, Part, Point, Stack, Step

_MAX_OPERANDS = 4
_Place = tuple[Formula, int]  # the formula that owns a buffer, and the first row in that buffer


class Program:
    """A formula of the point x, callable on C-contiguous float64 (n, D); returns (n,)."""

    def __init__(self, formula: Formula, x: Point) -> None:
        self._formula, self._x = formula, x  # which keeps the constants on the tape alive
        steps: list[Step] = []
        places: dict[Formula, _Place] = {x: (x, 0)}
        _schedule(formula, steps, places)
        buffers = _share_buffers(steps, places, x)
        height = max(part.size for part in places)
        workspace = aligned((max(buffers.values()) + 1, height, WIDTH))
        views = {
            part: workspace[buffers[owner], row : row + part.size]
            for part, (owner, row) in places.items()
        }
        self._tape = np.array([_instruction(step, views) for step in steps], dtype=np.int64)
        self._input, self._output = views[x], views[formula]

    def __call__(self, points: Floats) -> Floats:
        return _play(self._tape, self._input, self._output, points, np.empty(len(points)))

    def at(self, point: Floats) -> Floats:
        """All coordinates of the formula at one point."""
        self(np.array([point], dtype=np.float64))
        return self._output[:, 0].copy()

    def __reduce__(self) -> Any:
        raise TypeError("an objective holds addresses in this process; pickle its problem instead")


def _schedule(formula: Any, steps: list[Step], places: dict[Formula, _Place]) -> None:
    """Lists the steps so that each comes after its operands, and says where each value lives."""
    if not isinstance(formula, Formula) or formula in places:
        return
    places[formula] = (formula, 0)
    match formula:
        case Part(whole=whole, start=start):
            _schedule(whole, steps, places)
            places[formula] = (places[whole][0], places[whole][1] + start)
        case Stack(scalars=scalars):
            for row, scalar in enumerate(scalars):
                _schedule(scalar, steps, places)
                places[scalar] = (formula, row)
        case Step(operands=operands):
            for operand in operands:
                _schedule(operand, steps, places)
            steps.append(formula)


def _share_buffers(
    steps: list[Step], places: dict[Formula, _Place], x: Point
) -> dict[Formula, int]:
    """Gives each owner the first buffer whose content no step needs any more."""
    last_use = {
        places[part][0]: time
        for time, step in enumerate(steps)
        for part in (step, *step.operands)
        if isinstance(part, Formula)
    }
    buffers: dict[Formula, int] = {x: 0}
    for time, step in enumerate(steps):
        busy = {buffer for owner, buffer in buffers.items() if last_use[owner] >= time}
        buffers.setdefault(places[step][0], min(set(range(len(busy) + 1)) - busy))
    return buffers


def _instruction(step: Step, views: dict[Formula, Floats]) -> list[int]:
    """Operation, result, number of operands, then the address, length and stride of each."""
    operands = (step, *step.operands) if step.fills else step.operands
    kinds = tuple(VECTOR if isinstance(o, Formula) else numba.typeof(o) for o in operands)
    arrays = [views[o] if isinstance(o, Formula) else o for o in operands]
    step.operation.compile(kinds)
    code = step.operation.overloads[kinds]
    assert code.signature.return_type == (types.none if step.fills else LANES)
    assert all(kind.ndim == 1 and kind.layout == "C" for kind in kinds)
    address = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)
    row = [address, 0 if step.fills else views[step].ctypes.data, len(arrays)]
    for array in arrays:
        row += [array.ctypes.data, len(array), array.strides[0]]
    return row + [0, 0, 0] * (_MAX_OPERANDS - len(arrays))


@intrinsic
def _execute(context: Any, instruction: Any) -> Any:
    """Calls an operation as Numba would. Arrays of any element type are passed alike."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = context.make_array(instruction)(context, builder, args[0]).data
        address, result, count, *fields = (
            builder.load(cgutils.gep_inbounds(builder, row, i))
            for i in range(3 + 3 * _MAX_OPERANDS)
        )
        arrays = [
            vector_at(context, builder, builder.inttoptr(data, cgutils.voidptr_t), length, stride)
            for data, length, stride in zip(fields[::3], fields[1::3], fields[2::3], strict=True)
        ]
        for n in range(1, _MAX_OPERANDS + 1):
            with builder.if_then(builder.icmp_signed("==", count, count.type(n))):
                kind = context.call_conv.get_function_type(LANES, [VECTOR] * n)
                returned, raised = (cgutils.alloca_once(builder, p.pointee) for p in kind.args[:2])
                wanted = cgutils.is_not_null(builder, result)
                target = builder.select(wanted, builder.inttoptr(result, kind.args[0]), returned)
                packed = context.get_arg_packer([VECTOR] * n).as_arguments(builder, arrays[:n])
                function = builder.inttoptr(address, ir.PointerType(kind))
                builder.call(function, [target, raised, *packed])

    return types.none(instruction), emit


@inline
def _deal(points: Floats, first: int, x: Floats) -> None:
    """One point into each lane of x. Spare lanes repeat the last point."""
    last, dim = len(points) - 1, len(x)
    if dim < WIDTH:
        for i in range(dim):
            for lane in range(WIDTH):
                x[i, lane] = points[min(first + lane, last), i]
        return
    tile = registers(WIDTH)
    for start in range(0, dim, WIDTH):
        i = min(start, dim - WIDTH)
        for lane in range(WIDTH):
            tile[lane] = read(points, min(first + lane, last), i)
        transpose(tile)
        for k in range(WIDTH):
            write(x, i + k, 0, tile[k])


@in_place
def _play(tape: Ints, x: Floats, result: Floats, points: Floats, values: Floats) -> Floats:
    n, dim = points.shape
    if dim != len(x):
        raise ValueError("the points do not have the problem's dimension")
    for first in range(0, n, WIDTH):
        _deal(points, first, x)
        for step in range(len(tape)):
            _execute(tape[step])
        for lane in range(min(WIDTH, n - first)):
            values[first + lane] = result[0, lane]
    return values

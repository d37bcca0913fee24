"""Eight numbers at a time, inside kernels. The compiler does not vectorise loops as short as a web's.

`table` is a C-contiguous array of floats with two dimensions, whose rows are a multiple of LANES long.
Numba does not notice a change here in the kernels that call it: delete the `__pycache__` folders.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    pass


_lanes = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, table: Any, *place: Any) -> Any:
    array = context.make_array(kind)(context, builder, table)
    return builder.bitcast(
        cgutils.get_item_pointer(context, builder, kind, array, place), _VECTOR.as_pointer()
    )


@intrinsic
def load(_context: Any, table: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, table, *values), align=8)

    return _lanes(table, types.intp, types.intp), generate


@intrinsic
def store(_context: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        builder.store(values[3], _address(context, builder, table, *values[:3]), align=8)
        return context.get_dummy_value()

    return types.void(table, types.intp, types.intp, _lanes), generate


@intrinsic
def spread(_context: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, values[0], ir.IntType(32)(lane))
        return vector

    return _lanes(types.float64), generate


def _operation(instruction: str) -> Any:
    def operation(_context: Any, a: Any, b: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda _, builder, _s, values: getattr(builder, instruction)(*values)

    return intrinsic(operation)


plus, minus, times = map(_operation, ("fadd", "fsub", "fmul"))

"""How kernels are compiled, and how a compiled engine calls any model's compiled rates.

Importing this loads Numba, which takes most of a second: import kernel modules where they are first used.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

_REALS, _INTS = types.CPointer(types.float64), types.CPointer(types.int64)


def kernel(function: F) -> F:
    """Compile once, keep the result on disk, and let other threads run meanwhile."""
    return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """A small helper that is copied into each kernel that calls it."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def rates_kernel(function: Callable[..., None]) -> Any:
    """Compile a model's `rates(x, live, count, reals, ints, out)`; see `Dynamics`.

    Engines call it by its `.address`, so one cached engine serves every model.
    """
    signature = types.void(_REALS, _INTS, types.int64, _REALS, _INTS, _REALS)
    return numba.cfunc(signature, cache=True, error_model="numpy")(function)


@intrinsic
def call_rates(
    _context: Any, address: Any, x: Any, live: Any, count: Any, reals: Any, ints: Any, out: Any
) -> Any:
    """Inside a kernel, call the `rates_kernel` at `address`. The arrays must be contiguous."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args[1:], values[1:], strict=True)
        ]
        prototype = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], prototype.as_pointer()), arguments)
        return context.get_dummy_value()

    return types.void(address, x, live, types.int64, reals, ints, out), generate

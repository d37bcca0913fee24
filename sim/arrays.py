"""Array types, and arrays that threads can share."""

import copy
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T")
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Bits = NDArray[np.uint64]


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy."""
    array = np.array(values, dtype=np.float64, order="C")
    array.flags.writeable = False
    return array


def with_own_arrays(original: T) -> T:
    """A shallow copy of an object, but with copies of the arrays among its attributes."""
    twin = copy.copy(original)
    for name, value in vars(original).items():
        if isinstance(value, np.ndarray):
            setattr(twin, name, value.copy())
    return twin

"""Random draws inside kernels, from the SFC64 generator. Its state is NumPy's: four 64-bit words.

Numba does not notice a change here in the kernels that call it: delete the `__pycache__` folders.
"""

import math
from typing import Any

import numpy as np

from sim.arrays import Bits
from sim.compiled import inlined, kernel

_u = np.uint64


def new_state(stream: np.random.SeedSequence) -> Bits:
    return np.array(np.random.SFC64(stream).state["state"]["state"], dtype=np.uint64)


@inlined
def step(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, Any, Any, Any, Any]:
    """64 random bits, then the new state. A hot loop calls this to keep the state in registers."""
    bits = a + b + counter
    return bits, b ^ (b >> _u(11)), c + (c << _u(3)), ((c << _u(24)) | (c >> _u(40))) + bits, counter + _u(1)


@kernel
def next_bits(state: Bits) -> Any:
    bits, state[0], state[1], state[2], state[3] = step(state[0], state[1], state[2], state[3])
    return bits


@inlined
def uniform(state: Bits) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(next_bits(state) >> _u(12))) + 0.5) * 2.0**-52


@kernel
def reseed(state: Bits, key: Any, index: int) -> None:
    """Start the stream that belongs to (key, index), as SFC64 seeds itself: by mixing for 12 rounds."""
    state[0], state[1], state[2], state[3] = key, _u(index), key, _u(1)
    for _ in range(12):
        next_bits(state)


@kernel
def gamma(state: Bits, shape: float) -> float:
    """Gamma(shape, 1) for shape ≥ 1, by Marsaglia and Tsang's method."""
    d = shape - 1 / 3
    while True:
        normal = math.sqrt(-2 * math.log(uniform(state))) * math.cos(2 * math.pi * uniform(state))
        root = 1 + normal / math.sqrt(9 * d)
        if root > 0:
            cube, u, square = root * root * root, uniform(state), normal * normal
            if u < 1 - 0.0331 * square * square or math.log(u) < square / 2 + d * (1 - cube + math.log(cube)):
                return d * cube

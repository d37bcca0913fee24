"""Euler's method, X ← max(0, X + h·dX/dt), with a straight line inside each step.

Step number n ends at (n + 1)·h, so an action inside a step splits that step and moves no other.
Numba does not notice a change here in `sde_kernel`: delete the `__pycache__` folders.
"""

import math

import numpy as np

from sim.arrays import Floats, Ints
from sim.compiled import call_rates, inlined, kernel

# Slots of `clock`: the current step's number, and the time of `anchor`: the step's start or an action in it.
NUMBER, ANCHORED = range(2)


@inlined
def _leaves(x: float, slope: float, floor: float, ceiling: float, start: float, end: float) -> float:
    """When a line leaves its limits, if it does so by `end`."""
    if floor < x + (end - start) * slope < ceiling:
        return math.inf
    moment = start + ((ceiling if slope > 0 else floor) - x) / slope
    return min(moment if moment > start else np.nextafter(start, math.inf), end)


@kernel
def walk(
    live: Ints,
    slope: Floats,
    floor: Floats,
    ceiling: float,
    end: float,
    clock: Floats,
    anchor: Floats,
    limits: tuple[float, float, bool],
    times: Floats,
    sampled: int,
    out: Floats,
    now: Floats,
) -> tuple[float, int]:
    """Follow each species' line through one step. `limits` are since, until and whether to pause at its end.

    Returns the time at which the caller must return, or -1, and how many of `times` are now sampled.
    """
    since, until, pause = limits
    start, event = clock[ANCHORED], math.inf
    for k, i in enumerate(live):
        leaves = _leaves(anchor[i], slope[k], floor[i], ceiling, start, end)
        if leaves > since:
            event = min(event, leaves)
    stop = min(until, event, end)
    while True:
        is_sample = sampled < len(times) and times[sampled] < stop
        time = times[sampled] if is_sample else stop
        row = out[sampled] if is_sample else now
        for k, i in enumerate(live):
            if _leaves(anchor[i], slope[k], floor[i], ceiling, start, end) <= time:
                row[i] = ceiling if slope[k] > 0 else 0.0
            else:  # rounding must not make the line and the time of loss disagree
                row[i] = max(anchor[i] + (time - start) * slope[k], floor[i] * (1 + 1e-15))
        if not is_sample:
            break
        sampled += 1
    if stop < end:
        return stop, sampled
    clock[NUMBER], clock[ANCHORED] = clock[NUMBER] + 1, end
    for i in live:
        anchor[i] = now[i]
        pause |= now[i] == 0
    return (end if pause or until == end or event == end else -1.0), sampled


@kernel
def advance(
    address: int,
    reals: Floats,
    ints: Ints,
    floor: Floats,
    ceiling: float,
    span: float,
    clock: Floats,
    anchor: Floats,
    since: float,
    until: float,
    times: Floats,
    out: Floats,
    now: Floats,
    budget: int,
) -> float:
    """Go on from `since` to `until`, an extinction, a density of `ceiling` or the end of `budget` steps.

    Returns the time reached; `now` gets the densities at that time. `clock` and `anchor` stay at the step
    that holds it, which the next call takes again.
    """
    live = np.flatnonzero(anchor)  # the same throughout, since a loss ends the call
    slope, sampled = np.empty(len(live)), 0
    while True:
        call_rates(address, anchor, live, len(live), reals, ints, slope)
        for k, i in enumerate(live):
            slope[k] *= anchor[i]
        end, limits = (clock[NUMBER] + 1) * span, (since, until, budget <= 1)
        stop, sampled = walk(
            live, slope, floor, ceiling, end, clock, anchor, limits, times, sampled, out, now
        )
        if stop >= 0:
            return stop
        budget -= 1

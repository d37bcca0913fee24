"""Euler's method, X ← max(0, X + h·dX/dt), with a straight line inside each step.

Step number n ends at (n + 1)·h, so an action inside a step splits that step and moves no other.
"""

import math

import numpy as np

from sim.arrays import Floats, Ints
from sim.compiled import call_rates, kernel

# Slots of `clock`: the current step's number, and the time of `anchor`: the step's start or an action in it.
NUMBER, ANCHORED = range(2)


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
    size, sampled = len(now), 0
    live, slope, leaves = np.empty(size, np.int64), np.empty(size), np.empty(size)
    while True:
        start, end, count = clock[ANCHORED], (clock[NUMBER] + 1) * span, 0
        for i in range(size):
            if anchor[i] > 0:
                live[count] = i
                count += 1
        call_rates(address, anchor, live, count, reals, ints, slope)
        event = math.inf
        for k in range(count):
            i = live[k]
            slope[k] *= anchor[i]
            last, leaves[k] = anchor[i] + (end - start) * slope[k], math.inf
            if not floor[i] < last < ceiling:
                moment = start + ((ceiling if slope[k] > 0 else floor[i]) - anchor[i]) / slope[k]
                leaves[k] = min(max(moment, np.nextafter(start, math.inf)), end)
                if leaves[k] > since:
                    event = min(event, leaves[k])

        stop = min(until, event, end)
        returns = stop < end or until == end or event == end or budget <= 1
        while True:
            is_sample = sampled < len(times) and times[sampled] < stop
            time, row = (times[sampled], out[sampled]) if is_sample else (stop, now if returns else anchor)
            for k in range(count):
                i = live[k]
                if leaves[k] <= time:
                    row[i] = ceiling if slope[k] > 0 else 0.0
                else:  # rounding must not make the line and the time of loss disagree
                    row[i] = max(anchor[i] + (time - start) * slope[k], floor[i] * (1 + 1e-15))
            if not is_sample:
                break
            sampled += 1
        if stop == end:
            clock[NUMBER], clock[ANCHORED] = clock[NUMBER] + 1, end
            if returns:
                for i in range(size):
                    anchor[i] = now[i]
        if returns:
            return stop
        budget -= 1

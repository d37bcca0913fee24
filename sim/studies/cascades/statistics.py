"""Means of censored times, paired changes in them, and verdicts. Realisations run down the first axis."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Floats

LEVEL = 0.05
# With fewer informative realisations than this, their spread says too little for a t interval. What n
# realisations did not show has a chance below about 3/n, and can move a time by at most the horizon.
_FEW = 3
_FOR_A_VERDICT = 6  # fewer differences, even all one way, come by chance more than once in 20


class Mean(NamedTuple):
    value: Floats
    low: Floats
    high: Floats


class Change(NamedTuple):
    """Percent changes in a mean, their 95% intervals, and p-values, which are NaN if no pair differs."""

    before: Floats
    after: Floats
    percent: Floats
    low: Floats
    high: Floats
    chance: Floats


def _t_quantile(freedom: Floats | int) -> Floats:
    from scipy.special import stdtrit

    return stdtrit(np.maximum(freedom, 1), 1 - LEVEL / 2)


def _standard_error(values: Floats) -> Floats:
    return values.std(axis=0) / np.sqrt(max(len(values) - 1, 1))


def mean_time(times: Floats, horizon: float) -> Mean:
    """Of times that are cut off at the horizon."""
    value, lost = times.mean(axis=0), (times < horizon).sum(axis=0)
    half = _t_quantile(lost - 1) * _standard_error(times)
    half = np.where(lost < _FEW, 3 * horizon / len(times) + 2 * _standard_error(times), half)
    return Mean(value, np.maximum(value - half, 0), np.minimum(value + half, horizon))


def paired_change(before: Floats, after: Floats, horizon: float, possible: Flags | bool = True) -> Change:
    """A t interval for the logarithm of the ratio of the means, by the delta method.

    Close pairs are mostly identical, so only those that differ count towards the degrees of freedom.
    Where a change is not `possible` and none is seen, the interval is 0 to 0.
    """
    from scipy.special import stdtr

    first, second, differing = before.mean(axis=0), after.mean(axis=0), (before != after).sum(axis=0)
    ratio, error = second / first, _standard_error(after / second - before / first)
    few, freedom = differing < _FEW, np.clip(differing, 1, max(len(before) - 1, 1))
    factor = np.exp(np.minimum(_t_quantile(freedom) * error, 50))
    unseen = (3 * horizon / len(before) / first + 2 * error) * (possible | (differing > 0))
    low = np.where(few, np.maximum(ratio - unseen, 0), ratio / factor)
    high = np.minimum(
        np.where(few, ratio + unseen, ratio * factor), np.maximum(horizon / first, ratio + unseen)
    )
    chance = 2 * stdtr(freedom, -np.abs(np.log(ratio)) / np.maximum(error, 1e-300))
    chance = np.where(differing == 0, np.nan, np.where(differing < _FOR_A_VERDICT, 1.0, chance))
    return Change(first, second, 100 * (ratio - 1), 100 * (low - 1), 100 * (high - 1), chance)


def holm(chances: Floats) -> Floats:
    """P-values corrected for their number. A NaN is no test: it does not count, and becomes 1."""
    tested = np.flatnonzero(~np.isnan(chances))
    order = tested[np.argsort(chances[tested], kind="stable")]
    corrected = np.ones(len(chances))
    corrected[order] = np.minimum(np.maximum.accumulate(chances[order] * np.arange(len(order), 0, -1)), 1)
    return corrected


def verdicts(percent: Floats, corrected: Floats) -> np.ndarray:
    return np.where(corrected >= LEVEL, "unclear", np.where(percent > 0, "delays", "hastens")).astype(object)

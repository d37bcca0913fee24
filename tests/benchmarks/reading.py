"""How reading grows with the size of a web."""

import csv
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import sim
from tests.benchmarks.timing import present, report, side_by_side


def peak_memory(path):
    tracemalloc.start()
    _ = sim.read_web(path).warnings
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling(shared):
    if not present(path := shared / "data" / "links" / "Wedd_int_complete.csv"):
        return
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    rng, names = np.random.default_rng(1), sorted({name for row in rows for name in row[:2]})
    larger = {
        "ten times the species": [
            [f"{a} {copy}", f"{b} {copy}", *rest] for copy in range(10) for a, b, *rest in rows
        ],
        "the same connectance": [
            [
                f"{names[pair // 1550 % 490]} {pair // 1550}",
                f"{names[pair % 1550 % 490]} {pair % 1550}",
                *rows[0][2:],
            ]
            for pair in rng.choice(1550**2, 10 * len(rows), replace=False)
        ],
    }
    with tempfile.TemporaryDirectory() as folder:
        paths = {"Weddell Sea": path}
        for at, (title, table) in enumerate(larger.items()):
            paths[title] = Path(folder) / f"{at}.csv"
            with paths[title].open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([header, *table])
        seconds = side_by_side({title: partial(sim.read_web, one) for title, one in paths.items()})
        peaks = {title: peak_memory(one) for title, one in paths.items()}
    report("Weddell Sea: seconds to read", seconds["Weddell Sea"])
    report("Weddell Sea: peak MB to read", peaks["Weddell Sea"] / 1e6)
    for title in larger:
        report(
            f"ten times the links, {title}: time ratio",
            seconds[title] / seconds["Weddell Sea"],
            12,
            at_most=True,
        )
        report(
            f"ten times the links, {title}: memory ratio",
            peaks[title] / peaks["Weddell Sea"],
            12,
            at_most=True,
        )

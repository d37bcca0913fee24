"""A job: a study cut into chunks for any `concurrent.futures.Executor`."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sim.settings import Spec

T = TypeVar("T")
Progress = Callable[[float], None]  # takes the share done

WORKERS = Spec(
    "Workers",
    "How many threads to use; the default is one for each core. Results do not depend on it.",
    kind=int,
    low=1,
    high=1024,
    optional=True,
)


class Stop:
    """Asks running chunks to give up. A copy sent to another process is never set."""

    def __init__(self) -> None:
        self._event = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return Stop, ()

    def set(self) -> None:
        self._event.set()

    def check(self) -> None:
        if self._event.is_set():
            raise CancelledError


@dataclass(frozen=True)
class Job(Generic[T]):
    """`work(chunk, stop)` gives a result for each item of the chunk, from that item's number alone."""

    work: Callable[[range, Stop], list[T]]
    items: int
    most_chunks: int = 200

    @property
    def chunks(self) -> Sequence[range]:
        size = -(-self.items // self.most_chunks)
        return [range(first, min(first + size, self.items)) for first in range(0, self.items, size)]

    def stream(self, executor: Executor, stop: Stop) -> Iterator[tuple[range, list[T]]]:
        """Each chunk with its results as it finishes. Closing the iterator cancels the rest."""
        futures = {executor.submit(self.work, chunk, stop): chunk for chunk in self.chunks}
        try:
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            stop.set()
            for future in futures:
                future.cancel()

    def results(self, executor: Executor, progress: Progress | None = None) -> list[T]:
        """Every item's result, in order."""
        done: dict[int, T] = {}
        stop = Stop()
        try:
            for chunk, results in self.stream(executor, stop):
                done.update(zip(chunk, results, strict=True))
                if progress:
                    progress(len(done) / self.items)
        finally:
            stop.set()
        return [done[item] for item in range(self.items)]


@contextmanager
def threads(workers: int | None = None) -> Iterator[Executor]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(WORKERS.check(workers) or cores, "trophica") as executor:
        yield executor

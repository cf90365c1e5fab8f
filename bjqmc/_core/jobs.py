"""Threads, cancellation and the progress bar of one public call."""

import threading
from collections.abc import Callable, Iterable, Sized
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

from .constants import MAX_THREADS, POLL_SECONDS, QUIET_SECONDS
from .extras import import_extra

Item = TypeVar("Item")
Result = TypeVar("Result")


def progress_bar_class() -> Any:
    return import_extra("tqdm.auto", "progress", "`progress=True`").tqdm


class Job:
    """Runs a call's tasks, and stops them all when one fails or on Ctrl-C.

    Python sees Ctrl-C only between kernel calls, so each must be short.
    """

    def __init__(self, workers: int = 1, progress: bool = False) -> None:
        self.workers = min(workers, MAX_THREADS)
        self.shows_progress = progress
        self._bar_class = progress_bar_class() if progress else None
        self._bar: Any = None
        self._lock = threading.Lock()
        self._threaded = False
        self._cancelled = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def expect(self, total: int) -> None:
        """Start the progress bar, if there is one, for `total` units of work."""
        if self._bar_class is not None:
            self._bar = self._bar_class(
                total=total,
                desc="bjqmc",
                delay=QUIET_SECONDS,
                bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
            )

    def advance(self, amount: int) -> None:
        if self._bar is not None:
            with self._lock:
                self._bar.update(amount)

    def check(self) -> None:
        """Leave the current task if the job has been stopped."""
        if self._cancelled:
            raise CancelledError

    def map(
        self, task: Callable[[Item], Result], items: Iterable[Item]
    ) -> list[Result]:
        """Return `task` of each item. Tasks start in the order of the items.

        A map inside a threaded map runs in its caller's thread.
        """
        threads = 1 if self._threaded else self.workers
        if isinstance(items, Sized):
            threads = min(threads, len(items))
        queue = enumerate(items)
        results: dict[int, Result] = {}

        def work() -> None:
            while True:
                self.check()
                with self._lock:
                    entry = next(queue, None)
                if entry is None:
                    return
                results[entry[0]] = task(entry[1])

        if threads > 1:
            self._run_threads(work, threads)
        else:
            work()
        return [results[index] for index in range(len(results))]

    def _run_threads(self, work: Callable[[], None], count: int) -> None:
        self._threaded = True
        with ThreadPoolExecutor(count, thread_name_prefix="bjqmc") as pool:
            try:
                running = {pool.submit(work) for _ in range(count)}
                while running:
                    done, running = wait(running, POLL_SECONDS, "FIRST_EXCEPTION")
                    for future in done:
                        future.result()
            except BaseException:
                self._cancelled = True
                raise
        self._threaded = False

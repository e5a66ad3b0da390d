"""Threads for compiled work that releases the GIL."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Threads = int | Callable[[], int]  # a function is asked again between chunks of work
Result = TypeVar("Result")


def thread_count(threads: Threads) -> int:
    return max(1, threads if isinstance(threads, int) else threads())


def together(work: Callable[[int], None], threads: int) -> None:
    """Call `work(0)` here and `work(1)` onwards beside it. Those that start too late are left out."""
    helpers = [_pool(os.getpid()).submit(work, thread) for thread in range(1, threads)]
    try:
        work(0)
    finally:
        errors = [helper.exception() for helper in helpers if not helper.cancel()]
    for error in filter(None, errors):
        raise error


def in_order(
    make: Callable[[int], Result], use: Callable[[Result], object], count: int, threads: int
) -> None:
    """`use(make(index))` for each index. The making is shared out; the using is done in order."""
    indices, lock = iter(range(count)), threading.Lock()
    made: dict[int, Result] = {}
    used = 0

    def work(_: int) -> None:
        nonlocal used
        for index in indices:
            made[index] = make(index)
            with lock:
                while used in made:
                    use(made.pop(used))
                    used += 1

    together(work, min(threads, count))


def each(make: Callable[[int], Result], count: int, threads: int) -> list[Result]:
    made: list[Result] = []
    in_order(make, made.append, count, threads)
    return made


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork. They start only when first needed."""
    return ThreadPoolExecutor(256, "solve")

"""Threads for compiled work that releases the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

OrderedMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
Threads = int | Callable[[], int]  # a function is asked again between chunks of work


def thread_count(threads: Threads) -> int:
    return max(1, threads if isinstance(threads, int) else threads())


@contextmanager
def ordered_map(threads: int) -> Iterator[OrderedMap]:
    """Like `map`, on `threads` threads."""
    if threads == 1:
        yield map
        return
    with ThreadPoolExecutor(threads) as pool:
        yield pool.map

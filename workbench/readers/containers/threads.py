"""Work on the blocks of a file while the next ones are read."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")

_THREADS = 2  # beside the one that reads, which cannot feed more


def in_threads(work: Callable[[bytes], Result], blocks: Iterable[bytes]) -> Iterator[Result]:
    """As `Executor.map`, which would hold all the blocks at once."""
    waiting: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for block in blocks:
            waiting.append(pool.submit(work, block))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)

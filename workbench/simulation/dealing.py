"""Dealing items out to workers: one at a time, or many at once where they prove to be quicker than a call is."""

from collections import deque

TURN_SECONDS = 0.1  # a worker starts no further item after this, so an interruption loses little
_GROWTH = 4
_MOST_AT_ONCE = 2000
_TURNS_LEFT = 8  # for each worker, so that they finish together


class Dealer:
    """Knows which of `count` items are still to be done, and how many to hand over next."""

    def __init__(self, count: int, workers: int) -> None:
        self._waiting = deque(range(count))
        self._suspects: deque[int] = deque()
        self._workers, self._size = workers, 1

    def deal(self) -> list[int]:
        """Give the next items for one worker. Empty if none are waiting."""
        if self._suspects:
            return [self._suspects.popleft()]
        share = len(self._waiting) // (_TURNS_LEFT * self._workers)
        size = max(1, min(self._size, share, _MOST_AT_ONCE))
        return [self._waiting.popleft() for _ in range(min(size, len(self._waiting)))]

    def finished(self, dealt: list[int], done: int) -> None:
        """Take back what the worker had no time for."""
        self._waiting.extendleft(reversed(dealt[done:]))
        self._size = _GROWTH * done if done == len(dealt) else done + 1

    def lost(self, dealt: list[int]) -> None:
        """Take back the items of a worker that died or hung. Each is tried alone, so only the one at fault fails."""
        self._suspects.extend(dealt)
        self._size = 1

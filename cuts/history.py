"""What the cutting loop has done at one node, for schedules and tailing rules to go by."""

import math
from collections.abc import Callable, Collection

_USUAL_GAP = 0.05


class History:
    """Values are minimised. ``goal()`` is the value at which the node is pruned.

    Attributes
    ----------
    values
        That of each LP so far, the current one last.
    passes
        Where each pass begins in ``values``. A pass lasts until it has asked every family.
    """

    def __init__(self, goal: Callable[[], float] = lambda: math.inf) -> None:
        self.goal = goal
        self.values: list[float] = []
        self.passes, self._last_skip = [0], 0
        self._waiting: set[str] | None = None

    @property
    def full_rounds(self) -> int:
        """The number of rounds since the schedule last skipped a family."""
        return len(self.values) - self._last_skip

    @property
    def is_gap_wide(self) -> bool:
        return (
            bool(self.values) and _USUAL_GAP * abs(self.values[-1]) < self.goal() - self.values[-1] < math.inf
        )

    def note_skipped(self, families: Collection[str]) -> None:
        """The current round has ended without asking these."""
        if families:
            self._last_skip = len(self.values)
        self._waiting = set(families) if self._waiting is None else self._waiting.intersection(families)
        if not self._waiting:
            self.passes.append(len(self.values))
            self._waiting = None

    def has_closed(self, share: float, since: int) -> bool:
        """Whether the bound has gone more than this share of its way to the goal since that round."""
        if not self.values:
            return False
        before = self.values[since]
        # Without an incumbent, a gap of a few per cent stands in for the true one.
        way = min(self.goal() - before, _USUAL_GAP * abs(before) + 1e-9)
        return self.values[-1] - before > share * way

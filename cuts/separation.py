"""One round of separation: calls the families, vets what they return, and keeps their statistics."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from opmodels._clock import Clock
from opmodels._types import Ints
from opmodels.cuts.cut import BaseCut
from opmodels.cuts.family import Family
from opmodels.cuts.history import History
from opmodels.cuts.point import ModelPoint
from opmodels.cuts.pool import VIOLATED, Pool
from opmodels.cuts.schedule import Batch, Schedule
from opmodels.cuts.statistics import FamilyStatistics
from opmodels.errors import OpmodelsWarning, SeparatorError

_MOST_CUTS_A_CALL = 100_000
_RECALL_MARGIN = 1e-3
_MOST_STORED = 30_000
# The share of the earlier points in the mean. Cuts of the mean count if the point violates them by this much,
# and with this many the point itself is not separated.
_EARLIER_SHARE, _LEAST_VIOLATION, _ENOUGH_CUTS = 0.6, 0.05, 5


class Found:
    """A solution that a separator came across, and yields before the conditional cuts that rely on it."""


class Separation:
    """Finds violated cuts for a point, as numbers in the pool.

    Parameters
    ----------
    families
        The schedule picks from them at a fractional point.
    lazy_families
        Run on integer points alone, after those of ``families`` that ask for such points.
    as_cuts
        Turns one thing that a separator returns into cuts.

    Attributes
    ----------
    offer
        Takes a :class:`Found`, and says whether the model allows it.
    users_cuts
        The numbers of users' cuts that are not conditional.
    asks_all, asks_none
        Set the schedule aside at fractional points. The pool is searched in any case.
    caught_by_lazy
        How many integer points only the lazy families cut off.
    """

    def __init__(
        self,
        families: Sequence[Family],
        lazy_families: Sequence[Family],
        schedule: type[Schedule],
        pool: Pool,
        as_cuts: Callable[[object, Any], Sequence[BaseCut]],
        clock: Clock,
        statistics: dict[str, FamilyStatistics],
    ) -> None:
        self.families, self.pool = families, pool
        self._on_integers = [family for family in families if family.on_integer_points]
        self._lazy = [family for family in lazy_families if family not in self._on_integers]
        self.caught_by_lazy = 0
        self._mean: ModelPoint | None = None
        self.asks_all = self.asks_none = False
        self.offer: Callable[[Any], bool] = lambda found: False
        self.users_cuts: set[int] = set()
        self._as_cuts, self._clock, self._statistics = as_cuts, clock, statistics
        self._schedule = schedule(families, History())
        self._warned: set[str] = set()
        for family in (*families, *lazy_families):
            statistics.setdefault(family.name, FamilyStatistics())

    def begin(self, history: History) -> None:
        """Start the schedule anew, for a node."""
        self._schedule = type(self._schedule)(self.families, history)
        self._mean = None

    def __call__(self, point: ModelPoint) -> Ints:
        if point.is_integer:
            found, lazy = self.run(self._on_integers, point), self.run(self._lazy, point)
            self.caught_by_lazy += len(lazy) > 0 and not len(found)
            return np.union1d(found, lazy)
        found = self.pool.recall(point, _RECALL_MARGIN)
        if any(family.on_mean for family in self.families):
            self._mean = point if self._mean is None else point._blended(self._mean, _EARLIER_SHARE)
        skipped = {family.name for family in self.families}
        batches = [Batch(self.families)] if self.asks_all else self._schedule.batches()
        for batch in () if self.asks_none else batches:
            found = np.union1d(found, self.run(batch.families, point))
            skipped.difference_update(family.name for family in batch.families)
            if len(taken := self._taken(found, batch, point)):
                found = taken
                break
        self._schedule.history.note_skipped(skipped)
        return found

    def _taken(self, found: Ints, batch: Batch, point: ModelPoint) -> Ints:
        if not len(found) or (not batch.least and len(found) <= (batch.most or len(found))):
            return found
        violations = self.pool.violations(found, point)
        worst = np.argsort(-violations, kind="stable")[: batch.most]
        return np.sort(found[worst[violations[worst] > batch.least]])

    def run(self, families: Sequence[Family], point: ModelPoint) -> Ints:
        found = [np.empty(0, np.int64)]
        for family in families:
            self._clock.check()
            started, counts = self._clock.elapsed, self._statistics[family.name]
            counts.calls += 1
            cuts = self._from_mean(family, point)
            if len(cuts) < _ENOUGH_CUTS:
                with self._clock.preempting() if family.custom else nullcontext():
                    cuts += self._call(family, point)
            if cuts:
                numbers = self.pool.register(cuts)
                violations = self.pool.violations(numbers, point)
                if family.custom:
                    self._note_users(family, numbers[violations > 0], numbers[violations <= 0])
                found.append(self.pool.inactive(numbers[violations > VIOLATED]))
                counts.successes += len(found[-1]) > 0
                counts.cuts += len(found[-1])
            counts.seconds += self._clock.elapsed - started
        return np.unique(np.concatenate(found))

    def limit_memory(self) -> None:
        """Forget old cuts if there are many. Any number from outside the pool is void afterwards."""
        if len(self.pool.store.cuts) > _MOST_STORED + len(self.users_cuts) + len(self.pool.active):
            kept = np.array(list(self.users_cuts), dtype=np.int64)
            self.users_cuts = set(self.pool.forget_unused(kept).tolist())

    def _from_mean(self, family: Family, point: ModelPoint) -> list[BaseCut]:
        if not family.on_mean or point.is_integer or self._mean is None or self._mean is point:
            return []
        if not (cuts := self._call(family, self._mean)):
            return []
        numbers = self.pool.register(cuts)
        return self.pool.cuts(numbers[self.pool.violations(numbers, point) > _LEAST_VIOLATION])

    def _call(self, family: Family, point: ModelPoint) -> list[BaseCut]:
        cuts: list[BaseCut] = []
        solutions: list[Found] = []
        try:
            for count, item in enumerate(several(family.separate(point))):
                if count == _MOST_CUTS_A_CALL:
                    raise ValueError(f"it returned more than {_MOST_CUTS_A_CALL:,} cuts in one call")
                if isinstance(item, Found):
                    solutions.append(item)
                elif family.custom:
                    sides = self._as_cuts(item, point)  # Of an equation's two, one at most is violated.
                    cuts.append(sides[0] if len(sides) == 1 else max(sides, key=lambda s: s.violation(point)))
                else:
                    cuts.append(item)
        except Exception as error:
            raise SeparatorError(
                f"separator {family.name!r} failed: {type(error).__name__}: {error}"
            ) from error
        if [solution for solution in solutions if not self.offer(solution)]:
            cuts = [cut for cut in cuts if not cut.conditional]
        for cut in cuts:
            cut.family = family.name
        return cuts

    def _note_users(self, family: Family, violated: Ints, satisfied: Ints) -> None:
        self.users_cuts.update(n for n in violated.tolist() if not self.pool.store.cuts[n].conditional)
        if len(satisfied) and family.name not in self._warned:
            self._warned.add(family.name)
            cut = self.pool.cuts(satisfied)[0]
            message = (
                f"separator {family.name!r} returned a cut that the point does not violate, left out: {cut}"
            )
            warnings.warn(message, OpmodelsWarning, stacklevel=2)


def several(returned: Any) -> Iterable[Any]:
    """What a user's function returned, which may be nothing, one thing or many."""
    return () if returned is None else returned if hasattr(returned, "__iter__") else [returned]

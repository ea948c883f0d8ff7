"""The cut pool: every cut found, whether it is in the relaxation, and for how long it has been idle."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.cut import BaseCut
from opmodels.cuts.point import ModelPoint
from opmodels.cuts.store import CutStore, Rows, RowStore, put

# A cut must be violated by more than solvers' tolerances, or adding it would change nothing.
VIOLATED = 2e-6
_IDLE_ROUNDS_IN_RELAXATION = 2
_MOST_WAITING = 3000


class Pool:
    """Holds cuts by number. ``active`` lists those in the relaxation, in the order of its rows.

    Cuts are stated in the model's units. Violations and rows come out in the solver's: times the cut's
    ``scale``, and with the first columns in these ``units``.
    """

    def __init__(self, new_store: Callable[[], CutStore] = RowStore, units: Floats | None = None) -> None:
        self.store, self._new_store = new_store(), new_store
        self.units = None if units is None or (units == 1).all() else units
        self.active: Ints = np.empty(0, np.int64)
        self._idle: Ints = np.empty(0, np.int64)
        self._waiting: Ints = np.empty(0, np.int64)  # The most recently useful come last.
        self._numbers: dict[tuple[object, ...], int] = {}
        self._scales: Floats = np.empty(0)

    def cuts(self, numbers: Ints) -> list[Any]:
        return [self.store.cuts[number] for number in numbers.tolist()]

    def by_use(self) -> list[Any]:
        """The active cuts, and then the waiting ones from the most recently useful."""
        return self.cuts(np.append(self.active, self._waiting[::-1]))

    def register(self, cuts: Sequence[BaseCut]) -> Ints:
        """The distinct numbers of the cuts, storing those not seen before."""
        by_key = {cut.key: cut for cut in cuts}
        fresh = {key: cut for key, cut in by_key.items() if key not in self._numbers}
        if fresh:
            numbers = self.store.extend(list(fresh.values())).tolist()
            self._numbers.update(zip(fresh, numbers, strict=True))
            self._scales = put(self._scales, numbers[0], [cut.scale for cut in fresh.values()])
        return np.array([self._numbers[key] for key in by_key], dtype=np.int64)

    def violations(self, numbers: Ints, point: ModelPoint) -> Floats:
        return self.store.violations(numbers, point) * self._scales[numbers]

    def rows(self, numbers: Ints, forms: Ints, layout: object, width: int) -> Rows:
        first, columns, values, upper = self.store.rows(numbers, forms, layout, width)
        if ((scales := self._scales[numbers]) != 1).any():
            values, upper = values * np.repeat(scales, np.diff(first)), upper * scales
        if self.units is not None:
            values = values * np.append(self.units, 1.0)[np.minimum(columns, len(self.units))]
        return Rows(first, columns, values, upper)

    def add_multiples(
        self, numbers: Ints, forms: Ints, factors: Floats, layout: object, total: Floats
    ) -> None:
        """Add to ``total``, by column, each cut's row times its factor."""
        if self.units is not None:  # They are powers of two, so nothing is lost on the way there and back.
            total[: len(self.units)] /= self.units
        self.store.add_multiples(numbers, forms, factors * self._scales[numbers], layout, total)
        if self.units is not None:
            total[: len(self.units)] *= self.units

    def scales(self, numbers: Ints) -> Floats:
        return self._scales[numbers]

    def recall(self, point: ModelPoint, margin: float) -> Ints:
        """The waiting cuts that the point violates by more than ``margin``."""
        if not len(self._waiting):
            return self._waiting
        return self._waiting[self.violations(self._waiting, point) > margin]

    def inactive(self, numbers: Ints) -> Ints:
        return numbers[~self._marks(self.active)[numbers]]

    def activate(self, numbers: Ints) -> None:
        self.active = np.append(self.active, numbers)
        self._idle = np.append(self._idle, np.zeros(len(numbers), np.int64))
        self._waiting = self._waiting[~self._marks(numbers)[self._waiting]]

    def age(self, slack: Bools) -> Bools:
        """Count one more round, and mark the active cuts that have been slack for long."""
        self._idle = (self._idle + 1) * slack
        return self._idle >= _IDLE_ROUNDS_IN_RELAXATION

    def retire(self, rows: Bools, recallable: bool = True) -> None:
        """Take the marked cuts out of ``active``."""
        if recallable:
            self._waiting = np.append(self._waiting, self.active[rows])[-_MOST_WAITING:]
        self.active, self._idle = self.active[~rows], self._idle[~rows]

    def forget_unused(self, also_kept: Ints) -> Ints:
        """Keep only the active and waiting cuts and these, and renumber them. Returns these anew."""
        kept = np.unique(np.concatenate((self.active, self._waiting, also_kept)))
        cuts = self.cuts(kept)
        self.store, self._numbers = self._new_store(), {}
        self.register(cuts)
        self.active, self._waiting = kept.searchsorted(self.active), kept.searchsorted(self._waiting)
        return kept.searchsorted(also_kept)

    def _marks(self, numbers: Ints) -> Bools:
        marks = np.zeros(len(self.store.cuts), dtype=np.bool_)
        marks[numbers] = True
        return marks

"""The columns that can still be part of a better solution, and their bounds."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.point import ModelPoint
from opmodels.engine.model.compiled import Compiled
from opmodels.engine.run import Run

_BY_COLUMN = ("names", "global_lower", "global_upper", "lower", "upper")


@dataclass(frozen=True)
class Bounds:
    """Bounds on some columns, named by their place in the whole model."""

    names: Ints
    lower: Floats
    upper: Floats

    def plus(self, name: int, lower: float, upper: float) -> "Bounds":
        others = self.names != name
        parts = zip((self.names, self.lower, self.upper), (name, lower, upper), strict=True)
        return Bounds(*(np.append(array[others], value) for array, value in parts))


NO_BOUNDS = Bounds(np.empty(0, np.int64), np.empty(0), np.empty(0))

# The plug-in that rules columns out by reasoning of its own, with ``forbid``. True once it has no more to
# say.
Propagator: TypeAlias = Callable[["Domain"], bool]


class Domain:
    """A scaled model, less the priced columns that are ruled out.

    ``lower`` and ``upper`` hold for the current node.

    Attributes
    ----------
    cost_factor
        Takes a value, less the objective's offset, to the solver's units.
    names
        For each column, its place in the whole model, in rising order. A reserve's columns are numbered on
        as they are taken.
    """

    def __init__(
        self, run: Run, compiled: Compiled, cost_factor: float, propagators: Sequence[Propagator] = ()
    ) -> None:
        self._all_propagators = propagators
        self._propagators, self._propagated_at = list(propagators), math.nan
        self.run, self.compiled, self.cost_factor = run, compiled, cost_factor
        self.first_priced = compiled.first_priced
        self.names: Ints = np.arange(len(compiled.program.cost))
        self._named = len(self.names)
        self.global_lower, self.global_upper = compiled.program.lower.copy(), compiled.program.upper.copy()
        self.lower, self.upper = self.global_lower.copy(), self.global_upper.copy()

    def copy(self) -> "Domain":
        twin = copy(self)
        for name in _BY_COLUMN:
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def magnify_costs(self, factor: float) -> None:
        self._set_costs(self.compiled.program.cost * factor)
        self.cost_factor *= factor

    def shed_outsize_costs(self) -> None:
        """Fix the columns whose cost alone passes the cutoff or the bound, and clear the costs of zeros."""
        cost = self.compiled.program.cost
        for signed, limit in (
            (cost, self.to_solver(self.run.cutoff)),
            (-cost, -self.to_solver(self.run.bound)),
        ):
            terms = signed[cost != 0] * np.where(signed > 0, self.lower, self.upper)[cost != 0]
            room = limit - terms.sum() + 1e-9 * (abs(limit) + np.abs(terms).sum())
            self.fix_by_reduced_costs(signed, room, self.lower, self.upper)
        self.make_global()
        self._set_costs(np.where((self.lower == 0) & (self.upper == 0), 0.0, cost))

    def _set_costs(self, cost: Floats) -> None:
        self.compiled = replace(self.compiled, program=replace(self.compiled.program, cost=cost))

    def to_solver(self, value: float) -> float:
        return (value - self.compiled.offset) * self.cost_factor

    def from_solver(self, value: float) -> float:
        return value / self.cost_factor + self.compiled.offset

    @cached_property
    def whole_layout(self) -> object:
        return self.compiled.layout(np.arange(self.first_priced, len(self.names)))

    @cached_property
    def by_column(self) -> csr_array:
        return self.compiled.program.matrix.T

    def point(self, columns: Ints, values: Floats) -> ModelPoint:
        """The point with these values in these columns, of which the priced come last."""
        return self.compiled.point(columns, values, **self.run.point_facts())

    def forbid(self, columns: Ints | Bools | slice, above: float = 0.0) -> None:
        self.global_upper[columns] = np.minimum(self.global_upper[columns], above)
        np.minimum(self.upper, self.global_upper, out=self.upper)

    def propagate(self) -> None:
        """Let the propagators rule out what they can, if the incumbent is new to them."""
        if self._propagators and self._propagated_at != self.run.value:
            self._propagated_at = self.run.value
            self._propagators = [propagate for propagate in self._propagators if not propagate(self)]

    def fix_by_reduced_costs(self, reduced: Floats, room: float, lower: Floats, upper: Floats) -> None:
        """Tighten ``lower`` and ``upper``, from which a bound with these reduced costs was computed."""
        if not room < math.inf:
            return
        size = np.abs(reduced)
        with np.errstate(invalid="ignore"):
            tight = (size * (upper - lower) > max(room, 0.0)).nonzero()[0]
        tight = tight[self.compiled.program.integer[tight]]
        steps = np.floor(max(room, 0.0) / size[tight])
        rising, falling = reduced[tight] > 0, reduced[tight] < 0
        upper[tight[rising]] = lower[tight[rising]] + steps[rising]
        lower[tight[falling]] = upper[tight[falling]] - steps[falling]

    def make_global(self) -> None:
        """The current node is the root: its bounds hold everywhere."""
        self.global_lower, self.global_upper = self.lower.copy(), self.upper.copy()

    def local_bounds(self) -> Bounds:
        changed = ((self.lower != self.global_lower) | (self.upper != self.global_upper)).nonzero()[0]
        return Bounds(self.names[changed], self.lower[changed], self.upper[changed])

    def move_to(self, bounds: Bounds) -> bool:
        """Go to a node. False if its bounds contradict the global ones."""
        columns = np.searchsorted(self.names, bounds.names).clip(max=len(self.names) - 1)
        alive = self.names[columns] == bounds.names
        columns = columns[alive]
        self.lower, self.upper = self.global_lower.copy(), self.global_upper.copy()
        self.lower[columns] = np.maximum(self.lower[columns], bounds.lower[alive])
        self.upper[columns] = np.minimum(self.upper[columns], bounds.upper[alive])
        return not (bounds.lower[~alive] > 0).any()

    @property
    def is_empty(self) -> bool:
        return bool((self.lower > self.upper).any())

    def ruled_out(self) -> Bools:
        """Marks the priced columns that are zero everywhere."""
        gone: Bools = (self.global_upper == 0) & (self.global_lower == 0)
        gone[: self.first_priced] = False
        return gone

    def drop(self, gone: Bools) -> None:
        kept = (~gone).nonzero()[0]
        self.compiled = self.compiled.keeping(kept[self.first_priced :] - self.first_priced)
        for name in _BY_COLUMN:
            setattr(self, name, getattr(self, name)[kept])
        self._forget_layout()

    def take(self, keys: Ints, is_last: bool = False) -> None:
        """Append columns of the reserve. With ``is_last``, the others are ruled out for good."""
        self.compiled = self.compiled.taking(keys)
        if is_last:
            self.compiled = replace(self.compiled, reserve=None)
        program, new = self.compiled.program, slice(len(self.names), None)
        names, self._named = self._named + np.arange(len(keys)), self._named + len(keys)
        for name, added in zip(
            _BY_COLUMN, (names, *(program.lower[new], program.upper[new]) * 2), strict=True
        ):
            setattr(self, name, np.append(getattr(self, name), added))
        self._propagators, self._propagated_at = list(self._all_propagators), math.nan
        self._forget_layout()

    def _forget_layout(self) -> None:
        for name in ("whole_layout", "by_column"):
            vars(self).pop(name, None)

"""Splits a node of the tree in two, on a variable or a sum of them."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.cuts.point import INTEGRALITY_TOLERANCE
from opmodels.engine.branching.node import BranchingRule, Node
from opmodels.engine.branching.splits import Side, Sum, children, column_children, column_sides, trial_gain
from opmodels.engine.lp.domain import Domain
from opmodels.engine.lp.relaxation import PricedLp

# Strong branching tries a candidate until both of its directions have been seen this often.
_RELIABLE = 3
_MOST_TRIALS, _FRUITLESS_TRIALS = 10, 5
_UNSEEN = (0.0, 0.0, 0.0, 0.0)


class Pseudocosts:
    """By direction and name: what a unit of distance has raised the bound by, and how often it was seen."""

    def __init__(self) -> None:
        self._records: dict[Hashable, list[float]] = {}  # The gains down and up, and then the counts.
        self._total = [*_UNSEEN]

    def learn(self, name: Hashable, direction: int, distance: float, gain: float) -> None:
        if math.isfinite(gain):
            for record in (self._records.setdefault(name, [*_UNSEEN]), self._total):
                record[direction] += max(gain, 0.0) / max(distance, 1e-3)
                record[2 + direction] += 1

    def estimate(self, names: Sequence[Hashable], prior: Floats) -> tuple[Floats, Floats]:
        """Gains by direction, and the lesser count. An unseen name gets its prior times the mean gain."""
        gains, counts = np.split(np.array([self._records.get(name, _UNSEEN) for name in names]).T, 2)
        mean = np.divide(*np.split(np.array(self._total) + 1e-9, 2))
        return np.where(counts > 0, gains / np.maximum(counts, 1), mean[:, None] * prior), counts.min(axis=0)


class VariableBranching(BranchingRule):
    """Branches on the fractional column nearest to one half, a priced one if there is any."""

    def split(self, lp: PricedLp, node: Node, point: Any) -> list[Node] | None:
        fractional, values = _fractional(lp)
        if not len(fractional):
            return None
        column = self.choose(lp, fractional, values)
        return column_children(lp, node, column, values[column])

    def choose(self, lp: PricedLp, fractional: Ints, values: Floats) -> int:
        return int(
            fractional[
                (np.abs(values[fractional] % 1 - 0.5) + (fractional < lp.domain.first_priced)).argmin()
            ]
        )


class ReliabilityBranching(BranchingRule):
    """Pseudocosts, begun by strong branching.

    Parameters
    ----------
    prior
        Guesses what columns not yet tried gain, about 1.
    sums
        Gives further candidates for a point.
    """

    def __init__(
        self,
        prior: Callable[[Domain, Ints], Floats] = lambda _, columns: np.ones(len(columns)),
        sums: Callable[[Domain, Any], Sequence[Sum]] = lambda domain, point: (),
    ) -> None:
        self._prior, self._sums, self._pseudocosts = prior, sums, Pseudocosts()

    def observe(self, node: Node, value: float) -> None:
        if node.origin is not None:
            name, direction, distance, before = node.origin
            self._pseudocosts.learn(name, direction, distance, value - before)

    def split(self, lp: PricedLp, node: Node, point: Any) -> list[Node] | None:
        domain, (columns, by_column) = lp.domain, self.candidates(lp)
        if not len(columns):
            return None
        sums = self._sums(domain, point)
        names = [*domain.names[columns].tolist(), *(each.name for each in sums)]
        values = np.append(by_column[columns], [each.value for each in sums])
        prior = np.append(self._prior(domain, columns), [each.prior for each in sums])
        kinds = np.append(columns >= domain.first_priced, np.full(len(sums), 2))

        def sides(at: int) -> tuple[Side, Side]:
            return (
                column_sides(columns[at], values[at])
                if at < len(columns)
                else sums[at - len(columns)].sides()
            )

        best = self._choose(lp, names, values % 1, prior, kinds, sides)
        return children(lp, node, names[best], values[best], sides(best))

    def candidates(self, lp: PricedLp) -> tuple[Ints, Floats]:
        """The columns to choose from, and all values."""
        return _fractional(lp)

    def _choose(
        self,
        lp: PricedLp,
        names: Sequence[Hashable],
        fractions: Floats,
        prior: Floats,
        kinds: Ints,
        sides: Callable[[int], tuple[Side, Side]],
    ) -> int:
        distances = np.array([fractions, 1 - fractions])
        unit_gains, seen = self._pseudocosts.estimate(names, prior)
        scores = score(lp.domain, *(unit_gains * distances))
        order = np.argsort(-scores, kind="stable")
        trials = _varied(order[seen[order] < _RELIABLE], fractions + kinds)[:_MOST_TRIALS]
        if len(names) == 1 or not len(trials):
            return int(order[0])
        basis = lp.lp.solver.basis()
        scores[seen < _RELIABLE] = -1.0
        fruitless = 0
        for at in trials.tolist():
            gains = [trial_gain(lp, side, basis) for side in sides(at)]
            for direction, gain in enumerate(gains):
                self._pseudocosts.learn(names[at], direction, distances[direction, at], gain)
            tried = score(lp.domain, *gains)
            fruitless = 0 if tried > scores.max() else fruitless + 1
            scores[at] = tried
            if fruitless >= _FRUITLESS_TRIALS or max(gains) >= lp.run.cutoff - lp.objective:
                break
        return int(scores.argmax())


def score(domain: Domain, down: Floats | float, up: Floats | float) -> Floats:
    """The product of the two gains, in the solver's units."""
    factor = domain.cost_factor
    product: Floats = np.maximum(down * factor, 1e-6) * np.maximum(up * factor, 1e-6)
    return product


def _fractional(lp: PricedLp) -> tuple[Ints, Floats]:
    """The whole-number columns with a fractional value, and all values."""
    domain = lp.domain
    values = lp.values.clip(domain.lower, domain.upper)
    distance = np.abs(values - values.round()) * domain.compiled.program.integer
    return (distance > INTEGRALITY_TOLERANCE).nonzero()[0], values


def _varied(ranked: Ints, kind: Floats) -> Ints:
    """Columns along one path share a value and branch alike, so each value gets a turn before any repeats."""
    is_first = np.zeros(len(ranked), dtype=np.bool_)
    is_first[np.unique(kind[ranked].round(4), return_index=True)[1]] = True
    return np.append(ranked[is_first], ranked[~is_first])

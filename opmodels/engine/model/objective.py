"""What may be concluded from a model's objective, read from its coefficients."""

import math
from dataclasses import dataclass

import numpy as np

from opmodels._types import Floats
from opmodels.engine.model.compiled import Compiled

# A solution is optimal if none is better by this share of its value, unless values have a common divisor.
OPTIMALITY_TOLERANCE = 1e-10
# The same where continuous variables count, whose values come from a solver.
_CONTINUOUS_TOLERANCE = 1e-9
_ROUNDING_ERROR = 1e-12


@dataclass(frozen=True)
class Objective:
    """The search minimises ``sign`` times the user's objective; "value" always means that.

    Attributes
    ----------
    step
        Values differ by whole multiples of it, or it is zero.
    """

    sign: int
    step: float = 0.0
    offset: float = 0.0
    least_coefficient: float = 0.0
    tolerance: float = OPTIMALITY_TOLERANCE

    @classmethod
    def of(cls, compiled: Compiled) -> "Objective":
        cost, integer = compiled.program.cost, compiled.program.integer
        least = float(np.abs(cost[cost != 0]).min()) if cost.any() else 0.0
        if integer[cost != 0].all():
            step = common_step(cost)
            if (
                step
                and compiled.reserve is not None
                and not math.isnan(other := compiled.reserve.cost_step())
            ):
                step = other and common_step(np.append(cost, other))
            return cls(compiled.sign, step, compiled.offset, least)
        return cls(compiled.sign, 0.0, compiled.offset, least, _CONTINUOUS_TOLERANCE)

    def cutoff(self, incumbent: float, gap: float = 0.0) -> float:
        """A bound above this leaves no solution worth finding."""
        if incumbent == math.inf:
            return math.inf
        margin = self._margin(incumbent)
        if margin is None:
            tolerance = self.tolerance * max(abs(incumbent), self.least_coefficient)
            return incumbent - max(gap * abs(incumbent), tolerance, 1e-300)
        return incumbent - self.step * (1 + math.floor(gap * abs(incumbent) / self.step)) + margin

    def round_up(self, bound: float) -> float:
        """The least value that a solution at or above the bound can have."""
        margin = self._margin(bound) if math.isfinite(bound) else None
        if margin is None:
            return bound
        return self.offset + self.step * math.ceil((bound - margin - self.offset) / self.step)

    def above(self, cutoff: float) -> float:
        """The least value above a cutoff."""
        return self.round_up(cutoff + self.step / 2) if self._margin(cutoff) else cutoff

    def _margin(self, value: float) -> float | None:
        """Room for rounding errors in a bound near this value; None if they could swallow a step."""
        margin = max(1e-6 * self.step, _ROUNDING_ERROR * (abs(value) + abs(self.offset)))
        return margin if 4 * margin < self.step else None


def common_step(coefficients: Floats) -> float:
    """The greatest common divisor of numbers of up to six decimals, or multiples of the least; else 0."""
    sizes = np.abs(coefficients[coefficients != 0])
    if not len(sizes):
        return 1.0
    for per_unit in (*(10.0**decimals for decimals in range(7)), 1 / sizes.min()):
        scaled = sizes * per_unit
        whole = scaled.round()
        if scaled.max() < 2**53 and (np.abs(scaled - whole) <= 4e-16 * whole).all():
            return float(np.gcd.reduce(whole.astype(np.int64)) / per_unit)
    return 0.0

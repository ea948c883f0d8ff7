"""Strong branching (Fischetti, Salazar and Toth 1998, Section 5.3)."""

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.engine.branching.splits import column_sides, trial_gain
from opmodels.engine.branching.variables import VariableBranching
from opmodels.engine.lp.relaxation import PricedLp

_CANDIDATES = 15
_WEIGHTS = (0.75, 0.25)  # Of the children with x = 0 and x = 1.


class StrongBranching(VariableBranching):
    """Solves the LPs of both children for the edges nearest to one half, and takes the best weighted bound.

    The paper says to maximise its score, a mean of upper bounds. That would pick the edge that helps least.
    """

    def choose(self, lp: PricedLp, fractional: Ints, values: Floats) -> int:
        edges = fractional[fractional >= lp.domain.first_priced]
        columns = edges if len(edges) else fractional
        columns = columns[np.argsort(np.abs(values[columns] % 1 - 0.5), kind="stable")[:_CANDIDATES]]
        basis = lp.lp.solver.basis()

        def gain(column: int) -> float:
            gains = (
                trial_gain(lp, side, basis, iterations=None) for side in column_sides(column, values[column])
            )
            return sum(weight * each for weight, each in zip(_WEIGHTS, gains, strict=True))

        return int(max(columns.tolist(), key=gain))

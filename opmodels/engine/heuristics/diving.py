"""Diving: the fallback that needs to know nothing of a model.

A dive rounds one variable after another and solves the LP again, with the separators, until it is whole. Once
there is an incumbent, a dive first fixes most of the variables on which that and the LP agree. What is left
is a small integer program around the two (RINS, by Danna, Rothberg and Le Pape), searched for a few nodes.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.cuts.loop import cutting_loop
from opmodels.cuts.point import INTEGRALITY_TOLERANCE
from opmodels.engine.heuristics.primal import PrimalHeuristic
from opmodels.engine.lp.domain import NO_BOUNDS, Bounds
from opmodels.engine.lp.relaxation import PricedLp

# The share of the LP's work that dives may take: without an incumbent, after a success, and at least.
_URGENT, _HOPEFUL, _LEAST = 0.5, 0.2, 0.02
_DEAD_ENDS = 10


class Diving(PrimalHeuristic):
    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._spent, self._share, self._dives = 0.0, _HOPEFUL, 0
        self._fixed_share = 0.8
        self.is_exhausted = False  # A dive has met every branch, so that others would find nothing new.

    def explore(self, lp: PricedLp, separate: Callable[[Any], Ints]) -> None:
        has_solution = lp.run.value < math.inf
        is_due = self._spent <= (self._share if has_solution else _URGENT) * lp.lp.work
        if is_due and lp.has_duals:
            self.dive(lp, separate)

    def dive(self, lp: PricedLp, separate: Callable[[Any], Ints]) -> bool:
        """One dive, whatever the pace. True if it found a better solution."""
        run, work, value = lp.run, lp.lp.work, lp.run.value
        lp.pin(())
        around = run.solution is not None and len(lp.values) == len(lp.domain.names) and self._dives % 4 > 0
        stack = [self._agreement(lp, run.solution) if around and run.solution is not None else NO_BOUNDS]
        dead_ends = 0
        for _ in range(20 + 2 * min(len(lp.lp.columns), 500)):
            if not stack or dead_ends == _DEAD_ENDS:
                break
            children = self._step(lp, separate, stack.pop())
            dead_ends += not children
            stack += children
        if around:  # A neighbourhood that was searched to its end can grow, and another must shrink.
            self._fixed_share = min(max(self._fixed_share + (0.05 if stack else -0.1), 0.3), 1.0)
        self.is_exhausted = not (around or stack)
        self._dives += 1
        self._spent += lp.lp.work - work
        self._share = _HOPEFUL if run.value < value else max(0.8 * self._share, _LEAST)
        return run.value < value

    def _step(self, lp: PricedLp, separate: Callable[[Any], Ints], bounds: Bounds) -> list[Bounds]:
        """The two ways on from these bounds, the likelier last."""
        domain, lp.bound = lp.domain, -math.inf
        rounds = (
            list(cutting_loop(lp, separate, lambda values: len(values) > 1)) if domain.move_to(bounds) else []
        )
        if not rounds or not rounds[-1].last or lp.is_cut_off:
            return []
        values = lp.values.clip(domain.lower, domain.upper)
        distance = np.abs(values - values.round()) * domain.compiled.program.integer
        fractional = (distance > INTEGRALITY_TOLERANCE).nonzero()[0]
        if not len(fractional):
            return []
        # Rounding up decides more than rounding down, as most variables are zero anyway.
        noise = 0.3 * min(self._dives, 1) * self._rng.random(len(fractional))
        column = int(fractional[(values[fractional] % 1 + noise).argmax()])
        here, name, floor = domain.local_bounds(), int(domain.names[column]), math.floor(values[column])
        lp.retire_idle()
        return [
            here.plus(name, domain.lower[column], floor),
            here.plus(name, floor + 1, domain.upper[column]),
        ]

    def _agreement(self, lp: PricedLp, solution: Floats) -> Bounds:
        domain, compiled = lp.domain, lp.domain.compiled
        best = np.insert(solution, len(compiled.units), np.full(compiled.counters, np.nan))[domain.names]
        agrees = compiled.program.integer & (np.abs(best - lp.values) < 0.1)
        # Priced columns at zero stay free: there are too many, and the others hold them in check.
        agrees[domain.first_priced :] &= best[domain.first_priced :] > 0
        fixed = (agrees & (self._rng.random(len(best)) < self._fixed_share)).nonzero()[0]
        return Bounds(domain.names[fixed], best[fixed], best[fixed])

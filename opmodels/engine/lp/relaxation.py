"""The LP relaxation of a node, solved on few columns and proved on all of them."""

import math
from collections.abc import Sequence

import numpy as np

from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.cut import BaseCut
from opmodels.cuts.point import ModelPoint
from opmodels.cuts.pool import Pool
from opmodels.engine.lp.domain import Domain
from opmodels.engine.lp.pricer import Pricer
from opmodels.engine.lp.working_lp import solver_cutoff
from opmodels.engine.model.reserve import Multipliers, Offer
from opmodels.engine.model.scaling import blur
from opmodels.engine.model.unbounded import unbounded
from opmodels.solvers.protocol import LpSolution

_ATTRACTIVE = -1e-7
_NOTHING = np.empty(0, dtype=np.bool_)
_IDLE_COLUMN_ROUNDS = 15
# Deleting makes the solver start its factors anew, so it waits until these shares of the LP can go.
_ROW_BATCH, _COLUMN_BATCH = 0.05, 0.15
# While the LP's value stands still, cuts that leave can come back for ever. After these rounds they stay.
_MOST_STALLED_ROUNDS = 25


class PricedLp:
    """The cutting loop's relaxation. Each solve prices the absent columns and fixes by reduced costs.

    Attractive columns enter together with the next cuts, which saves an LP a round.

    Attributes
    ----------
    prunes
        Whether the incumbent may stop the LP and fix variables. If not, the bound is the model's own.
    bound
        The best proved bound of the current node.
    objective, values, reduced
        Of the last LP: its value, and by domain column its solution and reduced costs.
    """

    def __init__(self, domain: Domain, pool: Pool, pricer: Pricer, columns: Ints) -> None:
        self.domain, self.pool, self.run, self._pricer = domain, pool, domain.run, pricer
        self.prunes = False
        self.has_duals = "duals" in self.run.settings.solver.capabilities
        self.lp = pricer.working_lp(domain, pool, columns)
        self.bound = self.objective = self.priced_bound = -math.inf
        self.values: Floats = np.empty(0)
        self.reduced: Floats = np.empty(0)
        self._pinned: Sequence[BaseCut] = ()
        self._entering: Ints = np.empty(0, np.int64)
        self._loose: Bools = _NOTHING
        self._stalled_at, self._stalled_rounds = math.nan, 0
        self._idle = np.zeros(len(domain.names), np.int64)
        self._last_prices: tuple[Multipliers, float] | None = None

    @property
    def is_priced_out(self) -> bool:
        return not len(self._entering)

    @property
    def is_cut_off(self) -> bool:
        return self.bound == math.inf or (self.prunes and self.bound > self.run.cutoff)

    def solve(self) -> tuple[ModelPoint, float] | None:
        domain = self.domain
        if self.prunes:
            domain.propagate()
        cutoff = solver_cutoff(domain) if self.prunes and self.has_duals else math.inf
        while not domain.is_empty:
            self._let_columns_in()
            solution = self.lp.solve(cutoff)
            if solution.status == "unbounded":
                raise unbounded(domain.compiled, self.run.clock)
            if solution.status == "infeasible":
                if self._is_infeasible(solution):
                    break
                continue
            self._price(solution)
            if self.is_cut_off:
                return None
            if solution.status != "optimal":
                cutoff = cutoff if len(self._entering) else math.inf
                continue
            point = domain.point(self.lp.columns, solution.values)
            if self.is_priced_out or not point.is_integer:
                self._remember(solution)
                return point, self.objective
        self.bound = math.inf
        return None

    def add(self, cuts: Ints) -> None:
        if not math.isclose(self.objective, self._stalled_at, rel_tol=1e-7, abs_tol=1e-9):
            self._stalled_at, self._stalled_rounds = self.objective, 0
        self._stalled_rounds += 1
        if self._stalled_rounds > _MOST_STALLED_ROUNDS:
            self._loose = _NOTHING
        self.retire_idle()
        self.lp.add_cuts(cuts)

    def retire_idle(self) -> None:
        """Take out the cuts and columns that the last solutions had no use for. Call it once a solution."""
        lp, domain = self.lp, self.domain
        if len(self._loose) == len(self.pool.active):
            idle = self.pool.age(self._loose)
            if self._pinned:
                idle &= ~np.isin(self.pool.active, self.pool.register(self._pinned))
            if idle.sum() > _ROW_BATCH * len(idle):
                lp.remove_cuts(idle)
        self._loose = _NOTHING
        if not (self.has_duals and len(self.reduced)) or not self._pricer.retires:
            return
        columns = lp.columns
        unused = (
            (self.values[columns] == 0)
            & (np.abs(self.reduced[columns]) > 1e-4)
            & (domain.lower[columns] == 0)
        )
        unused[: domain.first_priced] = False
        self._idle[columns] = (self._idle[columns] + 1) * unused
        stale = unused & ((self._idle[columns] > _IDLE_COLUMN_ROUNDS) | (domain.global_upper[columns] == 0))
        if stale.sum() > _COLUMN_BATCH * len(columns):
            self._idle[columns[stale]] = 0
            lp.remove_columns(stale)

    def retire_slack_cuts(self) -> None:
        if len(self._loose) == len(self.pool.active):
            self.lp.remove_cuts(self._loose)

    def shrink_domain(self) -> None:
        """Forget the columns that are ruled out for good, once there are enough of them."""
        gone = self.domain.ruled_out()
        gone[self.lp.columns] = False
        if gone.sum() > 0.2 * len(gone):
            self._entering = (np.cumsum(~gone) - 1)[self._entering[~gone[self._entering]]]
            self.lp.shrink_domain(gone)
            self._idle = self._idle[~gone]
            if len(self.reduced):
                self.values, self.reduced = self.values[~gone], self.reduced[~gone]

    def pin(self, cuts: Sequence[BaseCut]) -> None:
        """Hold the LP to cuts that are true only of the current node, in place of the last node's."""
        if cuts or self._pinned:
            numbers = self.pool.register(cuts)
            leaving = np.isin(self.pool.active, np.setdiff1d(self.pool.register(self._pinned), numbers))
            self._pinned, self._loose = cuts, _NOTHING
            if leaving.any():
                self.lp.remove_cuts(leaving, recallable=False)
            if len(entering := self.pool.inactive(numbers)):
                self.lp.add_cuts(entering)

    def invite(self, columns: Ints) -> None:
        """Let these priced columns into the next LP."""
        self._entering = np.union1d(self._entering, columns)

    def _let_columns_in(self) -> None:
        absent = self.lp.absent()
        entering = absent & (self.domain.lower > 0)
        entering[self._entering] = absent[self._entering]
        self._entering = self._entering[:0]
        if entering.any():
            self.lp.add_columns(entering.nonzero()[0])

    def _price(self, solution: LpSolution) -> None:
        domain = self.domain
        if solution.duals is None:
            # Then no column is absent, and we take the solver's word, less its tolerances.
            value, largest = solution.objective, np.abs(domain.compiled.program.cost).max()
            self.priced_bound = domain.from_solver(value - 1e-7 * (1 + abs(value)) - blur(largest, value))
            self.reduced = np.zeros(len(domain.names))
        else:
            bound, self.reduced = self._price_all(solution.duals, True, _ATTRACTIVE)
            self.priced_bound = domain.from_solver(bound)
            if self.prunes:
                room = domain.to_solver(self.run.cutoff) - bound
                domain.fix_by_reduced_costs(self.reduced, room, domain.lower, domain.upper)
            self._choose_entering(self.reduced, _ATTRACTIVE)
        self.bound = max(self.bound, self.priced_bound)

    def _price_all(self, duals: Floats, with_costs: bool, below: float) -> tuple[float, Floats]:
        """As :meth:`WorkingLp.price`, with the reserve, whose best columns below a limit join the domain."""
        domain = self.domain
        while True:
            bound, reduced = self.lp.price(duals, with_costs)
            if (reserve := domain.compiled.reserve) is None:
                return bound, reduced
            multipliers = self.lp.multipliers(duals, with_costs)
            offer = reserve.best(multipliers, domain.upper, below)
            if with_costs:
                self._last_prices = multipliers, bound + offer.least
            is_hopeless = self.prunes and bound + offer.least > domain.to_solver(self.run.cutoff)
            if not len(offer.keys) or (with_costs and is_hopeless):
                return bound + offer.least, reduced
            self._take(offer)
            if domain.upper[len(reduced) :].any():  # If propagators rule them all out, others may be next.
                return bound + offer.least, np.append(reduced, offer.reduced)

    def close_reserve(self, most: float = math.inf) -> bool:
        """At the end of the root, take all columns of the reserve that a better solution could use.

        False if they are more than ``most``. The reserve then stays.
        """
        domain = self.domain
        if (reserve := domain.compiled.reserve) is None:
            return True
        assert self._last_prices is not None
        multipliers, bound = self._last_prices
        room = domain.to_solver(self.run.cutoff) - bound
        offer = reserve.every(
            multipliers, domain.upper, room + 1e-9 * (1 + abs(bound)), int(min(most, 2**62))
        )
        if offer is not None:
            self._take(offer, is_last=True)
            self.reduced[len(self.reduced) - len(offer.keys) :] = offer.reduced
        return offer is not None

    def _take(self, offer: Offer, is_last: bool = False) -> None:
        self.domain.take(offer.keys, is_last)
        self._idle = np.append(self._idle, np.zeros(len(offer.keys), np.int64))
        self.values, self.reduced = (
            np.pad(array, (0, len(self._idle) - len(array))) for array in (self.values, self.reduced)
        )
        if self.prunes:
            self.domain.propagate()

    def _choose_entering(self, reduced: Floats, threshold: float) -> None:
        attractive = (self.lp.absent() & (reduced < threshold)).nonzero()[0]
        most = self._pricer.batch
        if len(attractive) > most:
            attractive = attractive[np.argpartition(reduced[attractive], most)[:most]]
        self._entering = attractive

    def _is_infeasible(self, solution: LpSolution) -> bool:
        """True if no absent column can help; otherwise some are chosen to enter, or the solver was wrong."""
        if solution.duals is not None and solution.duals.any():
            bound, reduced = self._price_all(solution.duals / np.abs(solution.duals).max(), False, -1e-9)
            if bound > 1e-7:
                return True
            first, ranks = self.domain.first_priced, -1 / (self._pricer.drawbacks(self.domain) + 1e-300)
            self._choose_entering(
                np.append(np.zeros(first), np.where(reduced[first:] < -1e-9, ranks, 0.0)), 0.0
            )
        if not len(self._entering) and self.domain.compiled.reserve is not None:
            # Under multipliers of zero, it offers any columns that it has left.
            self._price_all(np.zeros(self.lp.row_count), False, 1.0)
        if not (absent := self.lp.absent()).any():
            return self._pricer.generates_columns or self.lp.is_confirmed_infeasible()
        if not len(self._entering):
            self._entering = absent.nonzero()[0]
        return False

    def _remember(self, solution: LpSolution) -> None:
        self.objective = self.domain.from_solver(solution.objective)
        self.values = np.zeros(len(self.domain.names))
        self.values[self.lp.columns] = solution.values
        self._loose = self.lp.loose_cuts(solution)

"""The LP in the solver: a changing part of the domain's columns, under a changing part of the pool's cuts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.sparse import vstack

from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.cut import BaseCut
from opmodels.cuts.pool import Pool
from opmodels.engine.lp.domain import Domain
from opmodels.engine.model.reserve import Multipliers
from opmodels.solvers.highs import Highs
from opmodels.solvers.protocol import LpSolution, SolverSettings, Sparse

_NO_PRICE = 1e-11
_SLACK = 1e-6
_FAR = 1e6
_ROUNDING_ERROR = 1e-15


class WorkingLp:
    """Keeps the solver's LP, the domain and the pool in step.

    Attributes
    ----------
    columns
        The domain's columns in the solver's order. Those that are not priced are always there, and come
        first.
    work
        An estimate of the seconds spent, from counts alone, so that decisions made on it repeat exactly.
    """

    def __init__(self, domain: Domain, pool: Pool, priced_columns: Ints) -> None:
        self.domain, self.pool = domain, pool
        self.columns: Ints = np.append(np.arange(domain.first_priced), priced_columns)
        self.work = 0.0
        program = domain.compiled.program.on_columns(self.columns)
        # Bounds that cross are for the domain to notice, and some solvers refuse them.
        program.lower = domain.lower[self.columns]
        program.upper = np.maximum(domain.upper[self.columns], program.lower)
        settings = domain.run.settings
        self.solver = self._opened = settings.solver.linear_program(program, settings.solver_settings)
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        self._model_rows = len(program.row_lower)
        self._forms: Ints = np.empty(0, np.int64)
        self._cut_upper: Floats = np.empty(0)
        self._layout: object = None

    def solve(self, cutoff: float, iterations: int | None = None) -> LpSolution:
        """Solve under the domain's current bounds. The cutoff is in the solver's units."""
        lower, upper = self.domain.lower[self.columns], self.domain.upper[self.columns]
        changed = ((lower != self._lower) | (upper != self._upper)).nonzero()[0]
        if len(changed):
            self.solver.set_bounds(changed, lower[changed], upper[changed])
            self._lower, self._upper = lower, upper
        solution = self.solver.solve(cutoff, iterations)
        self.work += 5e-4 + self.row_count * (2e-6 + 1e-7 * solution.iterations)
        return solution

    @property
    def row_count(self) -> int:
        return self._model_rows + len(self._forms)

    def close(self) -> None:
        """Free what the solver holds, such as a licence."""
        getattr(self._opened, "close", lambda: None)()

    def is_confirmed_infeasible(self) -> bool:
        """A second opinion, from HiGHS without a basis. If that finds the LP feasible, it takes over."""
        domain, first = self.domain, self.domain.first_priced
        program = domain.compiled.program.on_columns(self.columns)
        program.lower, program.upper = self._lower, self._upper
        second = Highs().linear_program(program, SolverSettings(domain.run.clock, domain.run.seed))
        layout = domain.compiled.layout(self.columns[first:], np.arange(first, len(self.columns)))
        rows = self.pool.rows(self.pool.active, self._forms, layout, len(self.columns))
        second.add_rows(Sparse(*rows[:3]), rows.upper)
        if second.solve().status == "infeasible":
            return True
        self.solver = second
        return False

    def loose_cuts(self, solution: LpSolution) -> Bools:
        """Marks the active cuts that the solution does not rest on."""
        if solution.basic_rows is not None:
            return solution.basic_rows[self._model_rows :]
        return self._cut_upper - solution.activities[self._model_rows :] > _SLACK

    def price(self, duals: Floats, with_costs: bool = True) -> tuple[float, Floats]:
        """The Lagrangian bound of these multipliers over the domain's columns, and their reduced costs.

        It is valid for any multipliers, so neither missing columns nor the solver's tolerances can make it
        wrong. Without costs, a positive bound proves that the LP is infeasible.
        """
        return self.minimise(*self.relax(duals, with_costs), duals)

    def relax(self, duals: Floats, with_costs: bool) -> tuple[float, Floats]:
        """The Lagrangian function of these multipliers: its constant, and its coefficient by column."""
        domain, program = self.domain, self.domain.compiled.program
        on_rows, on_cuts, tight = self._usable(duals)
        bound = on_rows @ np.where(
            on_rows > 0, program.row_lower, np.where(on_rows < 0, program.row_upper, 0)
        )
        reduced = (program.cost if with_costs else 0.0) - domain.by_column @ on_rows
        if len(tight):
            numbers, forms = self.pool.active[tight], self._forms[tight]
            self.pool.add_multiples(numbers, forms, -on_cuts[tight], domain.whole_layout, reduced)
            bound += on_cuts[tight] @ self._cut_upper[tight]
        return float(bound), reduced

    def multipliers(self, duals: Floats, with_costs: bool = True) -> Multipliers:
        """The Lagrangian function of :meth:`relax`, for a reserve."""
        on_rows, on_cuts, tight = self._usable(duals)
        numbers = self.pool.active[tight]
        factors = -on_cuts[tight] * self.pool.scales(numbers)
        return Multipliers(with_costs, on_rows, self.pool.store, numbers, self._forms[tight], factors)

    def _usable(self, duals: Floats) -> tuple[Floats, Floats, Ints]:
        """The duals of the model's rows, less any with the wrong sign; those of the cuts; and which count."""
        program, on_rows, on_cuts = self.domain.compiled.program, *np.split(duals, [self._model_rows])
        limits = np.where(on_rows > 0, program.row_lower, program.row_upper)
        return np.where(np.isfinite(limits), on_rows, 0.0), on_cuts, (on_cuts < -_NO_PRICE).nonzero()[0]

    def minimise(self, bound: float, reduced: Floats, duals: Floats) -> tuple[float, Floats]:
        """The least value of a Lagrangian function within the domain's bounds, and its coefficients."""
        domain = self.domain
        best = np.where(reduced > 0, domain.lower, domain.upper)
        others = slice(0, domain.first_priced)
        # A variable that is not at that bound has a reduced cost of zero, but for the solver's tolerance.
        is_far = np.abs(best[others]) > _FAR
        unbounded = is_far & (np.abs(reduced[others]) < np.where(np.isinf(best[others]), 1e-6, 1e-11))
        best[others][unbounded] = reduced[others][unbounded] = 0.0
        self.work += 2e-8 * len(reduced)
        terms = reduced * best
        # Multipliers far larger than the bound cancel, and leave their rounding errors in it.
        error = _ROUNDING_ERROR * (np.abs(duals).sum() + np.abs(terms).sum())
        return float(bound + terms.sum() - error), reduced

    def absent(self) -> Bools:
        """Marks the columns that are outside the LP and free to enter."""
        absent = self.domain.upper > 0
        absent[self.columns] = False
        return absent

    def add_cuts(self, numbers: Ints) -> None:
        if self._layout is None:
            first = self.domain.first_priced
            self._layout = self.domain.compiled.layout(
                self.columns[first:], np.arange(first, len(self.columns))
            )
        forms = self.pool.store.open_forms(len(numbers))
        rows = self.pool.rows(numbers, forms, self._layout, len(self.columns))
        self.solver.add_rows(Sparse(*rows[:3]), rows.upper)
        self.pool.activate(numbers)
        self._forms, self._cut_upper = np.append(self._forms, forms), np.append(self._cut_upper, rows.upper)

    @contextmanager
    def trying(self, cut: BaseCut | None) -> Iterator[None]:
        """The LP has this cut for a while, and the pool will not recall it."""
        numbers = self.pool.inactive(self.pool.register([] if cut is None else [cut]))
        if len(numbers):
            self.add_cuts(numbers)
        yield
        if len(numbers):
            self.remove_cuts(self.pool.active == numbers[0], recallable=False)

    def remove_cuts(self, marked: Bools, recallable: bool = True) -> None:
        self.solver.delete_rows(self._model_rows + marked.nonzero()[0])
        self.pool.retire(marked, recallable)
        self._forms, self._cut_upper = self._forms[~marked], self._cut_upper[~marked]

    def add_columns(self, columns: Ints) -> None:
        domain, first = self.domain, self.domain.first_priced
        program, width = domain.compiled.program, first + len(columns)
        rows = self.pool.rows(
            self.pool.active, self._forms, domain.compiled.layout(columns, np.arange(first, width)), width
        )
        in_cuts = rows.matrix(width)
        matrix = vstack((program.matrix[:, columns], in_cuts.tocsc()[:, first:]), format="csc")
        lower, upper = domain.lower[columns], domain.upper[columns]
        self.solver.add_columns(
            Sparse(matrix.indptr, matrix.indices, matrix.data), program.cost[columns], lower, upper
        )
        self.columns, self._layout = np.append(self.columns, columns), None
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)

    def remove_columns(self, marked: Bools) -> None:
        """``marked`` is in the solver's order."""
        self.solver.delete_columns(marked.nonzero()[0])
        self.columns, self._layout = self.columns[~marked], None
        self._lower, self._upper = self._lower[~marked], self._upper[~marked]

    def shrink_domain(self, gone: Bools) -> None:
        """Drop columns, none of which is in the LP, from the domain."""
        self.domain.drop(gone)
        self.columns = (np.cumsum(~gone) - 1)[self.columns]


def solver_cutoff(domain: Domain) -> float:
    """A little above the run's cutoff, so that an LP stopped there is beyond it in spite of tolerances."""
    cutoff = domain.to_solver(domain.run.cutoff)
    return cutoff + 1e-8 * abs(cutoff) + 1e-6 if cutoff < math.inf else math.inf

"""Warm LPs on Gurobi."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from opmodels._clock import OutOfTime
from opmodels._types import Floats, Ints
from opmodels.errors import SolverError
from opmodels.solvers.background import BackgroundCall
from opmodels.solvers.common import NO_VALUES, entries
from opmodels.solvers.gurobi_model import GurobiModel, configured
from opmodels.solvers.option_tables import GUROBI
from opmodels.solvers.protocol import LpSolution, OwnLimitReached, Program, SolverSettings, Sparse

_LP_OPTIONS = {
    "Method": 1,  # The dual simplex method.
    "Presolve": 0,
    "Threads": 1,
    "InfUnbdInfo": 1,
    "FeasibilityTol": 1e-7,
    "OptimalityTol": 1e-7,
}


class GurobiLp(GurobiModel):
    def __init__(self, program: Program, settings: SolverSettings) -> None:
        if settings.options:
            configured(
                {**settings.options, "OutputFlag": 0}
            ).dispose()  # It checks those that an LP does not get.
            settings = replace(settings, options=GUROBI.for_lp(settings.options))
        super().__init__(program, np.zeros(len(program.cost), np.bool_), settings, _LP_OPTIONS)
        self._clock = settings.clock
        self._own_iteration_limit = self.model.Params.IterationLimit
        self._objective = -math.inf

    def add_rows(self, rows: Sparse, upper: Floats) -> None:
        for expression, limit in zip(self.expressions(rows), upper.tolist(), strict=True):
            self.rows.append(self.model.addLConstr(expression, "<", limit))

    def add_columns(self, columns: Sparse, cost: Floats, lower: Floats, upper: Floats) -> None:
        numbers = zip(lower.tolist(), upper.tolist(), cost.tolist(), strict=True)
        for (indices, values), bounds_and_cost in zip(entries(columns), numbers, strict=True):
            column = self._gp.Column(values, [self.rows[index] for index in indices])
            self.columns.append(self.model.addVar(*bounds_and_cost, column=column))

    def delete_rows(self, rows: Ints) -> None:
        self._delete(self.rows, rows)

    def delete_columns(self, columns: Ints) -> None:
        self._delete(self.columns, columns)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        variables = [self.columns[column] for column in columns.tolist()]
        self.model.setAttr("LB", variables, lower.tolist())
        self.model.setAttr("UB", variables, upper.tolist())

    def basis(self) -> object:
        try:
            return self.model.getAttr("VBasis"), self.model.getAttr("CBasis")
        except self._gp.GurobiError:  # The last solve left none.
            return None

    def restore(self, basis: object) -> None:
        if isinstance(basis, tuple):
            self.model.update()  # Rows that were deleted since are still listed until then.
            self.model.setAttr("VBasis", self.model.getVars(), basis[0])
            self.model.setAttr("CBasis", self.model.getConstrs(), basis[1])

    def solve(self, cutoff: float = math.inf, iterations: int | None = None) -> LpSolution:
        """The cutoff goes unused: Gurobi gives no duals when it stops there, and pricing needs them."""
        model, codes = self.model, self._gp.GRB
        model.Params.IterationLimit = iterations or self._own_iteration_limit
        status = self._run()
        if status in (codes.NUMERIC, codes.SUBOPTIMAL, codes.INF_OR_UNBD):
            model.reset()
            status = self._run()
        count = int(model.IterCount)
        if status in (codes.UNBOUNDED, codes.INF_OR_UNBD):  # Neither says that the LP is feasible.
            return self._unbounded_if_feasible(count)
        if status == codes.OPTIMAL:
            self._objective = model.ObjVal
            values, basis = np.array(model.getAttr("X", self.columns)), self._by_row("CBasis")
            basic = None if basis is None else basis == 0
            return LpSolution(
                "optimal", self._objective, values, self._activities(), self._by_row("Pi"), count, basic
            )
        if status == codes.ITERATION_LIMIT and iterations:
            objective = getattr(model, "ObjVal", self._objective)
            return LpSolution("iterations", objective, NO_VALUES, NO_VALUES, None, count)
        return self._without_solution(status, count)

    def _without_solution(self, status: int, count: int) -> LpSolution:
        codes = self._gp.GRB
        if status == codes.INFEASIBLE:
            ray = self._by_row("FarkasDual")
            return LpSolution(
                "infeasible", math.inf, NO_VALUES, NO_VALUES, None if ray is None else -ray, count
            )
        if status in (codes.ITERATION_LIMIT, codes.TIME_LIMIT, codes.WORK_LIMIT, codes.MEM_LIMIT):
            raise OwnLimitReached
        raise SolverError(
            f"Gurobi ended an LP with status {status}; rescale the model, or use another solver"
        )

    def _unbounded_if_feasible(self, count: int) -> LpSolution:
        model = self.model
        cost = model.getAttr("Obj", self.columns)
        model.setAttr("Obj", self.columns, [0.0] * len(cost))
        model.Params.IterationLimit = self._own_iteration_limit
        status = self._run()
        try:
            if status == self._gp.GRB.OPTIMAL:
                return LpSolution("unbounded", -math.inf, NO_VALUES, NO_VALUES, None, count)
            return self._without_solution(status, count)
        finally:
            model.setAttr("Obj", self.columns, cost)

    def _activities(self) -> Floats:
        model = self.model
        with np.errstate(invalid="ignore"):
            activities: Floats = np.array(model.getAttr("RHS", self.rows)) - model.getAttr("Slack", self.rows)
        # A deleted row has a negative index.
        for row, slack in self._ranges:
            if row.index >= 0:
                activities[row.index] -= slack.X
        for row in self._free_rows:
            if row.index >= 0:
                activities[row.index] = model.getRow(row).getValue()
        return activities

    def _run(self) -> int:
        self._clock.check()
        if not self.optimize(BackgroundCall(self._clock)):
            raise OutOfTime
        self._clock.check()
        return int(self.model.Status)

    def _by_row(self, attribute: str) -> Floats | None:
        try:
            return np.array(self.model.getAttr(attribute, self.rows), dtype=np.float64)
        except self._gp.GurobiError:
            return None

    def _delete(self, items: list[Any], places: Ints) -> None:
        self.model.update()
        self.model.remove([items.pop(place) for place in sorted(places.tolist(), reverse=True)])

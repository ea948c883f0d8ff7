"""Cuts and splits nodes of the tree, on an LP of its own."""

from dataclasses import dataclass

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.cuts.loop import Round
from opmodels.cuts.point import ModelPoint
from opmodels.engine.branching.node import Node
from opmodels.engine.branching.splits import column_children
from opmodels.engine.cutting import node_rounds
from opmodels.engine.engine import Engine
from opmodels.engine.lp.domain import Domain
from opmodels.engine.lp.relaxation import PricedLp
from opmodels.errors import SolverError

_DEEPEST = 10_000


@dataclass(frozen=True)
class RootPrices:
    """The root's last reduced costs, which fix more each time the incumbent improves."""

    bound: float
    reduced: Floats
    names: Ints
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, lp: PricedLp) -> "RootPrices":
        domain = lp.domain
        return cls(lp.priced_bound, lp.reduced.copy(), domain.names, domain.lower.copy(), domain.upper.copy())

    def tighten(self, domain: Domain, cutoff: float) -> None:
        known = slice(0, domain.names.searchsorted(self.names[-1], "right"))  # Others came from a reserve.
        alive = self.names.searchsorted(domain.names[known])
        lower, upper = self.lower[alive], self.upper[alive]
        room = domain.to_solver(cutoff) - domain.to_solver(self.bound)
        domain.fix_by_reduced_costs(self.reduced[alive], room, lower, upper)
        domain.global_lower[known] = domain.global_lower[known].clip(min=lower)
        domain.global_upper[known] = domain.global_upper[known].clip(max=upper)


class TreeWorker:
    """Only the first worker runs the primal heuristics."""

    def __init__(self, engine: Engine, lp: PricedLp, prices: RootPrices, is_first: bool = True) -> None:
        self._engine, self.lp, self.run, self._prices = engine, lp, engine.run, prices
        self._heuristics = engine.plugins.heuristics if is_first else []
        self._rules = engine.plugins.branching
        self._cutoff = self.run.cutoff

    def twin(self) -> "TreeWorker":
        """A worker for another thread, with the columns and cuts that this one has now."""
        self.lp.pin(())
        engine = self._engine.twin()
        lp = engine.new_lp(columns=self.lp.lp.columns[engine.domain.first_priced :])
        lp.prunes = True
        lp.add(engine.register(self.lp.pool.cuts(self.lp.pool.active)))
        return TreeWorker(engine, lp, self._prices, is_first=False)

    def expand(self, node: Node) -> list[Node]:
        """The node's children, the one to try first last; none if it holds no better solution."""
        point = self._cut(node)
        if point is None:
            return []
        splits = (rule.split(self.lp, node, point) for rule in self._rules)
        nodes = next((nodes for nodes in splits if nodes is not None), None)
        nodes = self._split_whole(node, point) if nodes is None else nodes
        for heuristic in self._heuristics:
            heuristic.explore(self.lp, self._engine.separate)
        return nodes

    def _cut(self, node: Node) -> ModelPoint | None:
        lp, run = self.lp, self.run
        if run.cutoff < self._cutoff:
            self._cutoff = run.cutoff
            self._prices.tighten(lp.domain, self._cutoff)
        lp.shrink_domain()
        self._engine.separation.limit_memory()
        if not lp.domain.move_to(node.bounds):
            return None
        run.statistics.nodes += node.depth > 0 and node.repeats == 0
        lp.bound = node.bound
        lp.pin(node.cuts)
        last: Round | None = None
        for step in node_rounds(self._engine, lp, is_root=False):
            if last is None:
                self._observe(node, step.value)
            last = step
            for heuristic in self._heuristics:
                heuristic.after_round(step.point, step.last)
            if lp.is_cut_off:
                return None
        if last is None:
            self._observe(node, run.cutoff)
        if last is None or not last.last:
            return None
        for heuristic in self._heuristics:
            heuristic.follow(last.point, lp.lp.work)
        return None if lp.is_cut_off else last.point

    def _observe(self, node: Node, value: float) -> None:
        for rule in self._rules:
            rule.observe(node, value)

    def _split_whole(self, node: Node, point: ModelPoint) -> list[Node]:
        """The LP's solution looks whole, yet its bound leaves room for a better one that tolerances may hide.

        Branch on the column that is most to blame. With none left free, the point is all there is.
        """
        lp, domain, reduced = self.lp, self.lp.domain, self.lp.reduced
        program, values = domain.compiled.program, lp.values.clip(domain.lower, domain.upper)
        if (
            np.abs(lp.values - values)[program.integer].max(initial=0.0) > 1e-3
        ):  # Fixing has moved the bounds.
            return [Node(lp.bound, domain.local_bounds(), node.depth, node.cuts)]
        self._engine.check.exclude(point)
        free = (program.integer & (domain.lower < domain.upper)).nonzero()[0]
        if not len(free) or lp.is_cut_off:
            return []
        whole = values[free].round()
        with np.errstate(invalid="ignore"):
            room = np.abs(reduced[free] * (whole - np.where(reduced > 0, domain.lower, domain.upper)[free]))
        room = np.nan_to_num(room) + np.abs(program.cost[free] * (values[free] - whole))
        room += self._engine.suspects(values)[free]
        if node.depth > _DEEPEST + len(domain.names):
            raise SolverError("the solver's tolerances are too coarse for this model; bound its variables")
        best = int((room + 1e-300 * (whole > 0)).argmax())
        column = int(free[best])
        return column_children(
            lp, node, column, whole[best] + (0.5 if whole[best] < domain.upper[column] else -0.5)
        )

"""Sets the engine up for a routing problem, or for a user's model of one."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from opmodels._clock import Clock, OutOfTime
from opmodels._types import Ints, Model
from opmodels.cuts.families.registry import FAMILIES
from opmodels.cuts.family import Family, separators_of
from opmodels.cuts.schedule import SCHEDULES
from opmodels.cuts.separator import Separator
from opmodels.cuts.tailing import TAILINGS
from opmodels.engine.engine import Engine
from opmodels.engine.heuristics.primal import PrimalHeuristic
from opmodels.engine.heuristics.users import UsersHeuristic
from opmodels.engine.methods import METHODS, Method
from opmodels.engine.model.writeback import load_solution
from opmodels.engine.plugins import Plugins
from opmodels.engine.run import Settings
from opmodels.formulations.building import build_stock, find_formulation
from opmodels.formulations.formulation import Formulation
from opmodels.formulations.subtours import is_ours
from opmodels.heuristics.registry import needs_lp_points
from opmodels.heuristics.reordering import reorder
from opmodels.problems import GeneralizedTSP
from opmodels.problems.network import Network
from opmodels.routing import missing_roads
from opmodels.routing.branching.choice import branching_rules
from opmodels.routing.check import RouteCheck
from opmodels.routing.cut_choice import CutChoice, as_list, choose_families
from opmodels.routing.heuristic import follow_the_root, search_alone, search_with_bound
from opmodels.routing.lagrangian import LagrangianStart, check_lagrangian_start
from opmodels.routing.matchings.setup import (
    MatchingPricer,
    compile_without_master,
    uses_matchings,
    write_matchings,
)
from opmodels.routing.model.candidates import (
    extend_to_all_edges,
    extend_with_reserve,
    near_pairs,
    suits_a_reserve,
)
from opmodels.routing.model.gains import read_gains
from opmodels.routing.model.route_model import RouteModel
from opmodels.routing.model.rules import with_implied_rules
from opmodels.routing.own_heuristics import name_all, own_heuristics
from opmodels.routing.paper_pace import PaperPace, keeps_papers_pace
from opmodels.routing.pricing import EdgePricer
from opmodels.routing.primal import Primal
from opmodels.routing.propagation import forbid_short_routes, forbid_unreachable
from opmodels.routing.proposals import offer_proposal, offer_warm_start
from opmodels.routing.quick_bounds import neighbour_bound, trivial_bound
from opmodels.routing.quick_causes import plain_infeasibility, unmet_quota
from opmodels.routing.relaxed import admitting
from opmodels.routing.run import RouteRun, has_stock_objective
from opmodels.routing.searches import DivingInDoubt, Searches
from opmodels.routing.strategy import Strategy
from opmodels.solvers import SOLVERS

_CANDIDATE_NEIGHBOURS = 2
_FEW_NODES = 12
_MANY_NODES = 500
_REORDERING_SECONDS = 0.2
# A user's separator may write Pyomo inequalities on point.model, which must then have every edge.
_MOST_NODES_FOR_A_FULL_MODEL = 600
# What auto takes for a problem that is too large for an LP.
HEURISTIC_WITH_BOUND = replace(METHODS["heuristic"])


class RouteTask:
    """One solve. It has either a ``formulation`` to build, or a ``model``.

    A route is found first and the model built afterwards, in case time runs out, unless a user's model or
    separator has to say what a route is worth.
    """

    def __init__(
        self,
        network: Network,
        formulation: Formulation | None,
        model: Model,
        settings: Settings,
        strategy: Strategy,
        cuts: CutChoice = None,
        warm_start: Any = None,
        writes_back: bool = False,
    ) -> None:
        self.run = RouteRun(network, settings, strategy)
        self.formulation, self.model, self._stated = formulation, model, network
        self._cuts, self._warm_start, self._writes_back = as_list(cuts), warm_start, writes_back
        self.lazy_cuts: str | None = formulation.lazy_cuts if formulation else model._origin.lazy_cuts
        self._compiled: RouteModel | None = None
        self.families = self._choose_families() if formulation else []
        self._own_heuristics = own_heuristics(model, strategy)
        self.run.statistics.heuristic = name_all(strategy.heuristic, self._own_heuristics)
        check_lagrangian_start(strategy, network)

    @property
    def needs_cuts(self) -> bool:
        return self.lazy_cuts is not None or bool(self._stated_separators())

    @property
    def uses_matchings(self) -> bool:
        return uses_matchings(self.formulation, self.model)

    @property
    def can_use_reserve(self) -> bool:
        """Whether most edges can do without a column. A user's code may ask for any of them."""
        return (
            self.formulation is not None
            and self.formulation.priceable
            and not (self._own_heuristics or any(family.custom for family in self.families))
            and "duals" in self.run.settings.solver.capabilities
            and suits_a_reserve(self._stated)
        )

    @property
    def users_cuts(self) -> list[Any]:
        """The separators among the cuts that were chosen."""
        return [item for item in self._cuts if not isinstance(item, str)]

    @property
    def as_stated(self) -> Network:
        """The problem's own rules, where ``run.network`` has those that a model implies."""
        return self._stated

    def prepare(self) -> None:
        """Compile now whatever a user wrote, and read its rules."""
        run = self.run
        if self.formulation is None:
            has_own_code = (
                self._own_heuristics
                or self._stated_separators()
                or any(not isinstance(item, str) for item in self._cuts)
            )
            compiled = self._compiled = with_implied_rules(self._compile(bool(has_own_code)))
            run.network, run.has_stock_objective = compiled.network, has_stock_objective(compiled)
            self.families = self._choose_families()
        elif self._own_heuristics or any(family.custom for family in self.families):
            self._compiled = self._compile(in_full=run.network.size <= _MOST_NODES_FOR_A_FULL_MODEL)

    def solve(self, method: Method) -> None:
        run = self.run
        try:
            self._search(method)
        except OutOfTime:
            self._put_in_order()
            raise
        self._put_in_order()
        if run.proved_bound == math.inf and self.model is None and run.network.has_quota:
            run.message = run.message or unmet_quota(run.network)

    def prefer(self, tour: Ints) -> None:
        """After the search, take a shorter route that is as good, and leave it in a user's model."""
        run = self.run
        with suppress(OutOfTime):
            if run.prefer(tour) and self._writes_back and self._compiled and run.solution is not None:
                write_matchings(self.model, run)
                load_solution(self._compiled, run.solution, run.clock)

    def _put_in_order(self) -> None:
        """An objective that ignores the length leaves the order of the visits to chance."""
        run = self.run
        counts_length = run.network.minimises_length and run.has_stock_objective
        if not (
            run.tour is None or counts_length or run.strategy.heuristic == "none" or run.clock.interrupted
        ):
            self.prefer(reorder(run.network, run.tour, Clock(_REORDERING_SECONDS)))

    def _search(self, method: Method) -> None:
        run = self.run
        if cause := plain_infeasibility(run.network, run.clock):
            run.message = cause
            run.prove(math.inf)
        elif method.name != "heuristic":
            with self.engine(prunes=method.name != "root") as engine:
                method.drive(engine)
        elif needs_lp_points(run.strategy.heuristic):
            with self.engine() as engine:
                follow_the_root(engine)
        elif self._compiled is None:
            offer_warm_start(run, self._compiled, self._warm_start)
            (search_with_bound if method is HEURISTIC_WITH_BOUND else search_alone)(self._searches)
        else:
            with self.engine(finds_first_route=False) as engine:
                has_own = bool(self._own_heuristics)
                if run.strategy.heuristic != "none":
                    search_alone(self._searches, None if has_own else partial(method.drive, engine))
                if has_own:
                    method.drive(engine)
        if run.bound == run.value == math.inf and not run.message:
            run.message = missing_roads.advice(run.network.original)

    @contextmanager
    def engine(self, prunes: bool = True, finds_first_route: bool = True) -> Iterator[Engine]:
        run, compiled = self.run, self._compiled
        prunes |= run.strategy.pruned_root
        run.tells_incumbent = prunes or any(family.conditional for family in self.families)
        primal = (PaperPace if keeps_papers_pace(run.strategy) else Primal)(self._searches)
        try:
            if compiled is None:
                self._find_first_route(primal)
            engine = self._new_engine(
                compiled or self._compile(with_reserve=self.can_use_reserve), primal, prunes
            )
            try:
                with engine.running(self._writes_back):
                    if compiled is not None:
                        run.model_check = engine.model_check
                        self._searches.judge.separation = engine.separation
                        self._find_first_route(primal if finds_first_route else None)
                    yield engine
            finally:
                run.statistics.unstated_subtours = 0 if self.lazy_cuts else engine.separation.caught_by_lazy
                if self._writes_back:
                    write_matchings(self.model, run)
        finally:
            with suppress(OutOfTime):
                primal.finish()

    def outcome(self) -> dict[str, Any]:
        """The route for the result, and the problem: as stated, unless the route relies on a relaxed rule."""
        run, problem = self.run, self._stated.original
        if run.tour is None:
            return {"route": None, "length": None, "problem": problem}
        route = run.network.to_route(run.tour)
        problem = admitting(problem, route)
        return {"route": route, "length": problem.length(route), "problem": problem}

    @cached_property
    def _searches(self) -> Searches:
        return Searches(self.run, self._stated, self._compiled)

    def _stated_separators(self) -> list[Separator]:
        return [] if self.model is None else [each for each in separators_of(self.model) if not is_ours(each)]

    def _choose_families(self) -> list[Family]:
        run, compiled, added = self.run, self._compiled, []
        if compiled is not None:
            added += ["vertex-cover"] if compiled.knapsacks else []
            added += ["set-connectivity"] if compiled.set_variables else []
            added += ["prize-connectivity"] if read_gains(compiled) and not run.counts_prizes else []
        return choose_families(
            self._cuts, run.network, self.lazy_cuts, self._stated_separators(), self._stated, added
        )

    def _compile(
        self, every_variable: bool = False, in_full: bool = False, with_reserve: bool = False
    ) -> RouteModel:
        """The model on all edges."""
        run, formulation, network = self.run, self.formulation, self._stated
        run.enter("building the model")
        with run.clock.preempting():
            if formulation is None:
                return compile_without_master(self.model, network, every_variable)
            if in_full or not formulation.priceable or network.size <= _FEW_NODES:
                compiled = compile_without_master(build_stock(network, formulation), network)
                return with_implied_rules(compiled, sets_only=True)
            pairs = near_pairs(network, formulation.directed, _CANDIDATE_NEIGHBOURS)
            compiled = compile_without_master(build_stock(network, formulation, pairs), network)
            compiled = with_implied_rules(compiled, sets_only=True)
            return extend_with_reserve(compiled, run.tour) if with_reserve else extend_to_all_edges(compiled)

    def _new_engine(self, compiled: RouteModel, primal: Primal, prunes: bool) -> Engine:
        run = self.run
        run.gains = read_gains(compiled)
        pricer = (MatchingPricer if self.uses_matchings else EdgePricer)(run, compiled)
        heuristics: list[PrimalHeuristic] = [primal]
        if run.strategy.lagrangian_start:
            heuristics.append(LagrangianStart(run))
        if self._compiled is not None and run.strategy.heuristic != "none" and not self.uses_matchings:
            heuristics.append(DivingInDoubt(self._searches))
        for component in self._own_heuristics:
            heuristics.append(UsersHeuristic(component, run, partial(offer_proposal, run, compiled)))
        plugins = Plugins(
            families=self.families,
            lazy_families=[FAMILIES[self.lazy_cuts or "gsec"]],
            schedule=SCHEDULES[run.strategy.schedule],
            tailing=TAILINGS[run.strategy.tailing],
            tree_cuts=run.strategy.tree_cuts,
            check=lambda _: RouteCheck(run, compiled, self._shortest_order),
            pricer=pricer,
            propagators=[forbid_unreachable, partial(forbid_short_routes, run)],
            heuristics=heuristics,
            branching=branching_rules(run, pricer.generates_columns),
        )
        return Engine(run, compiled, plugins, prunes)

    def _find_first_route(self, primal: Primal | None) -> None:
        run = self.run
        run.enter("finding a route")
        if run.has_stock_objective and primal is not None:
            run.prove(trivial_bound(run.network))
        offer_warm_start(run, self._compiled, self._warm_start)
        if primal is not None:
            primal.start()
            if run.has_stock_objective and run.network.size > _MANY_NODES:
                run.prove(neighbour_bound(run.network, run.clock))

    def _shortest_order(self, tour: Ints) -> Ints:
        """By a solve of its own, of the TSP on a route of four nodes or more."""
        network, settings = self.run.network, self.run.settings
        times = network.problem.times[np.ix_(tour, tour)]
        if not network.closed:  # The start takes over the ways into the end, which closes the path.
            times[:, 0] = times[:, -1]
            times = times[:-1, :-1]
        cities = Network(GeneralizedTSP(times))
        plain = Settings(SOLVERS["highs"], replace(settings.solver_settings, threads=1, options={}))
        task = RouteTask(cities, find_formulation(None, cities), None, plain, Strategy())
        task.solve(METHODS["branch-and-cut"])
        assert task.run.tour is not None
        order = tour[np.roll(task.run.tour, -int(task.run.tour.argmin()))]
        return order if network.closed else np.append(order, network.end)

"""Checks a user's choices against each other, and turns them into a run and a method."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from opmodels._clock import Clock
from opmodels._names import choose
from opmodels._types import Model
from opmodels.api.plain_fleet_task import PlainFleetTask
from opmodels.api.plain_task import PlainTask
from opmodels.engine.methods import METHODS, Method, automatic_method
from opmodels.engine.model.compiling import warn_of_idle_suffixes
from opmodels.engine.model.writeback import remove_written_cuts
from opmodels.engine.run import Settings
from opmodels.errors import ModelError, OpmodelsWarning, UsageError
from opmodels.formulations.building import (
    FormulationChoice,
    build_custom,
    check_size,
    find_formulation,
    formulation_name,
)
from opmodels.formulations.fleet.packing import packs_routes
from opmodels.formulations.matching import has_master
from opmodels.heuristics.registry import needs_lp_points
from opmodels.problems import Problem
from opmodels.problems.network import Network
from opmodels.progress import Progress
from opmodels.routing.cut_choice import CutChoice, as_list
from opmodels.routing.fleet.rules import is_plan_shaped
from opmodels.routing.matchings.setup import check_matching
from opmodels.routing.model.candidates import MOST_NODES_WITH_A_RESERVE
from opmodels.routing.model.compiling import is_route_shaped
from opmodels.routing.paper_pace import keeps_papers_pace
from opmodels.routing.presets import find_preset
from opmodels.routing.strategy import Strategy
from opmodels.routing.task import HEURISTIC_WITH_BOUND, RouteTask
from opmodels.solvers import Solver, find_solver, warn_of_idle_settings
from opmodels.solvers.protocol import SolverSettings

# A fleet's task brings its kernels with it, so it is imported where a problem needs it.
if TYPE_CHECKING:
    from opmodels.routing.fleet.task import FleetTask

_LP_SECONDS_A_NODE = 0.005  # With less time, a very large problem is better left to the heuristic.


@dataclass(frozen=True)
class Request:
    """The arguments of :func:`opmodels.solve`."""

    subject: Problem | Model
    formulation: FormulationChoice = None
    solver: str | Solver = "highs"
    method: str = "auto"
    cuts: CutChoice = None
    time_limit: float | None = None
    gap: float = 0.0
    seed: int = 0
    threads: int = 1
    warm_start: Any = None
    solver_options: Mapping[str, Any] | None = None
    strategy: Strategy | None = None
    progress: Callable[[Progress], object] | None = None
    preset: str | None = None
    shortest: bool = False

    def __post_init__(self) -> None:
        if self.time_limit is not None and not (isinstance(self.time_limit, Real) and self.time_limit >= 0):
            raise UsageError(f"the time limit must be a number of seconds, not {self.time_limit!r}")
        if not (isinstance(self.gap, Real) and 0 <= self.gap <= 1):
            raise UsageError(f"the gap must be a share from 0 to 1, such as 0.01 for 1%, not {self.gap!r}")
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**31):
            raise UsageError(f"the seed must be a whole number from 0 to {2**31 - 1}, not {self.seed!r}")
        if not (isinstance(self.threads, Integral) and 1 <= self.threads <= 256):
            raise UsageError(f"threads must be a whole number from 1 to 256, not {self.threads!r}")
        if not isinstance(self.strategy, Strategy | None):
            raise UsageError(f"strategy must be an opmodels.Strategy, not {self.strategy!r}")
        if isinstance(self.subject, Problem):
            return
        if getattr(self.subject, "ctype", None) is not pyo.Block or self.subject.is_indexed():
            raise UsageError(
                f"expected a problem or a Pyomo ConcreteModel, not {type(self.subject).__name__}; "
                "read a file with opmodels.read, and pass a formulation of your own as formulation=function"
            )
        if not self.subject.is_constructed():
            raise UsageError("an AbstractModel has no data yet; pass what its create_instance() returns")
        if self.formulation is not None:
            raise UsageError(
                "a model already has its formulation; leave formulation out, or pass the problem"
            )

    @property
    def problem(self) -> Problem | None:
        if isinstance(self.subject, Problem):
            return self.subject
        return self.subject._origin.problem if hasattr(self.subject, "_origin") else None


class Plan:
    """``task`` exists from the start, so that a solve stopped in :meth:`prepare` still has a result."""

    def __init__(self, request: Request, clock: Clock) -> None:
        self._request, self._cuts = request, as_list(request.cuts)
        self._strategy = request.strategy or Strategy()
        self._preset = preset = None if request.preset is None else find_preset(request.preset)
        options = dict(request.solver_options or {})
        solver_settings = SolverSettings(clock, int(request.seed), int(request.threads), options)
        self._settings = Settings(
            find_solver(request.solver), solver_settings, float(request.gap), request.progress
        )
        self._network = network = None if request.problem is None else Network(request.problem)
        if preset is not None:
            if network is not None and network.is_fleet:
                raise UsageError(
                    f"the preset {preset.name} knows neither time windows nor several vehicles; leave it out"
                )
            preset.check(network)
            self._strategy, self._cuts = preset.strategy_with(request.strategy), preset.cuts_with(self._cuts)
        self.task: RouteTask | FleetTask | PlainTask
        self.formulation_name: str | None
        if network is None or not isinstance(request.subject, Problem):
            origin = getattr(request.subject, "_origin", None)
            self.formulation_name = None if origin is None else origin.name
            self.task = self._task_for(request.subject, writes_back=True)
        else:
            is_users = callable(request.formulation)
            formulation = find_formulation(
                None if callable(request.formulation) else request.formulation, network
            )
            kind: type[RouteTask | FleetTask] = RouteTask
            if network.is_fleet:
                from opmodels.routing.fleet.choice import automatic_formulation, task_class

                if request.formulation is None:
                    formulation = automatic_formulation(
                        network, self._settings.solver, request.method, self._strategy
                    )
                kind = task_class(formulation, None)
            self.formulation_name = (
                formulation_name(request.formulation) if callable(request.formulation) else formulation.name
            )
            choices = (self._settings, self._strategy, () if is_users else self._cuts, request.warm_start)
            self.task = kind(network, formulation, None, *choices)
        self.method = self._choose_method()

    def prepare(self) -> None:
        """Build and compile whatever a user wrote, and check the user's choices."""
        request, settings = self._request, self._settings
        if callable(request.formulation) and self._network is not None:
            with self.task.run.clock.preempting():
                model = build_custom(self._network, request.formulation)
            self.task = self._task_for(model, writes_back=False)
            self.method = self._choose_method()
        self._check_idle_options()
        if request.shortest:
            self._check_shortest()
        if self.task.model is not None:
            remove_written_cuts(self.task.model)
            warn_of_idle_suffixes(self.task.model)
        self.task.prepare()
        if self.method.needs:
            warn_of_idle_settings(settings.solver, settings.solver_settings, "mip" in self.method.needs)

    def _task_for(self, model: Model, writes_back: bool) -> "RouteTask | FleetTask | PlainTask":
        choices = (self._settings, self._strategy, self._cuts, self._request.warm_start, writes_back)
        if self._network is not None and self._network.is_fleet:
            from opmodels.routing.fleet.choice import task_class

            if is_plan_shaped(model):
                return task_class(None, model)(self._network, None, model, *choices)
            if packs_routes(model):
                raise ModelError(
                    "set-packing needs its degrees, its whole numbers and its subtour elimination; "
                    "use infeasible-path"
                )
            return PlainFleetTask(model, self._network, *choices)
        if self._network is not None and is_route_shaped(model):
            return RouteTask(self._network, None, model, *choices)
        if self._preset is not None:
            self._preset.check(None)
        if has_master(model):
            raise ModelError(
                "matching needs its degrees, its whole numbers and its subtour elimination; use gsec"
            )
        return PlainTask(model, self._network, *choices)

    def _choose_method(self) -> Method:
        request, task, solver, network = self._request, self.task, self._settings.solver, self._network
        formulation = None if callable(request.formulation) else task.formulation
        if request.method == "auto" and self._preset is not None:
            methods = [METHODS[name] for name in self._preset.methods]
            method = next((method for method in methods if method.runs_on(solver)), methods[-1])
        elif request.method == "auto":
            if (
                formulation
                and network
                and request.formulation is None
                and network.size > formulation.max_nodes
                and not (self._fits_by_a_reserve("branch-and-cut") and self._has_time_for_an_lp(network))
            ):
                return HEURISTIC_WITH_BOUND
            in_tree = self._strategy._changed("branching", "branch_cover")
            method = automatic_method(solver, is_compact=not (task.needs_cuts or in_tree))
        else:
            method = choose({"auto": METHODS["resolve"], **METHODS}, request.method, "method")
        if self._needs_lp(method) and task.uses_matchings:
            check_matching(solver, method.name)
        if not isinstance(task, RouteTask | PlainTask):
            task.check_method(method)
        if not method.runs_on(solver):
            others = " or ".join(
                other.name for other in METHODS.values() if other.proves and other.runs_on(solver)
            )
            raise UsageError(
                f"{solver.name} cannot run the method {method.name}; use {others}, or another solver"
            )
        if formulation and network and self._needs_lp(method) and not self._fits_by_a_reserve(method.name):
            check_size(formulation, network, in_full=False)
        return method

    def _fits_by_a_reserve(self, method: str) -> bool:
        """Integer programs and branch covers need a column for each edge that the root leaves."""
        task = self.task
        return (
            isinstance(task, RouteTask)
            and task.can_use_reserve
            and task.run.network.size <= MOST_NODES_WITH_A_RESERVE
            and method in ("branch-and-cut", "root")
            and not self._strategy.branch_cover
        )

    def _has_time_for_an_lp(self, network: Network) -> bool:
        """Without a limit, a proof at this size would not end."""
        return network.size * _LP_SECONDS_A_NODE <= self.task.run.clock.limit < math.inf

    def _check_shortest(self) -> None:
        network, has_separators = self._network, any(family.custom for family in self.task.families)
        if network is not None and network.is_fleet:
            if self.task.model is not None or has_separators or network.time_price:
                raise UsageError(
                    "with time windows or several vehicles, shortest takes no model, separator or price on "
                    "time; make the best value a constraint of the model, and minimise model.length"
                )
        elif not isinstance(self.task, RouteTask):
            raise UsageError("shortest is for routes, and this model's solutions are none; leave it out")
        if not self.method.proves and self.method is not HEURISTIC_WITH_BOUND:
            raise UsageError(
                f"shortest asks for a proof, which the method {self.method.name} does not give; "
                "leave out one of the two"
            )

    def _needs_lp(self, method: Method) -> bool:
        is_search = method.name == "heuristic" and not isinstance(self.task, PlainTask)
        return not is_search or needs_lp_points(self._strategy.heuristic)

    def _check_idle_options(self) -> None:
        """A preset's own parts may be idle: only what the user gave is told of."""
        request, method = self._request, self.method.name
        strategy = request.strategy or Strategy()
        idle = []
        if method == "heuristic" and self.task.run.statistics.heuristic == "none":
            raise UsageError("the method heuristic needs a heuristic other than none")
        if not self._needs_lp(self.method):
            idle += ["cuts"] if request.cuts and any(isinstance(item, str) for item in self._cuts) else []
            idle += [name for name in ("gap", "solver_options") if getattr(request, name)]
            idle += ["formulation"] if isinstance(request.formulation, str) else []
            idle += ["solver"] if request.solver != "highs" else []
            idle += strategy._changed("schedule", "tailing", "lagrangian_start")
        if method not in ("branch-and-cut", "callback"):
            idle += strategy._changed("tree_cuts")
        if method == "heuristic" or not keeps_papers_pace(self._strategy):
            idle += strategy._changed("pace")
        if method != "root":
            idle += strategy._changed("pruned_root")
        if method != "branch-and-cut":
            idle += strategy._changed("branching", "branch_cover")
        if not self.task.uses_matchings:
            idle += strategy._changed("pricing", "repeat_pricing")
        if idle:
            formulation = f" and the formulation {self.formulation_name}" if self.formulation_name else ""
            message = f"no effect with the method {method}{formulation}: {', '.join(idle)}"
            warnings.warn(message, OpmodelsWarning, stacklevel=4)

"""From a problem and a formulation to a model that remembers where it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from opmodels._names import choose
from opmodels._types import Bools, Model
from opmodels.errors import ModelError, UsageError
from opmodels.formulations.fleet.registry import FLEET_FORMULATIONS
from opmodels.formulations.formulation import Formulation, forget_rules
from opmodels.formulations.graph import Graph
from opmodels.formulations.registry import FORMULATIONS
from opmodels.problems import Problem
from opmodels.problems.network import Network

FormulationChoice: TypeAlias = str | Callable[[Any], Model] | None

# The components that state what a route is, and the rules of its problem.
_RULES = (
    *("degree", "out_degree", "in_degree", "some_visit"),
    *("budget", "quota", "mandatory", "conflict", "cluster", "fixed_edge"),
    *("at_ends", "fleet", "time_flow", "on_arc", "order", "opening", "closing", "closing_of_end"),
)
MOST_NODES_IN_FULL = 1_500
ALL_FORMULATIONS = FORMULATIONS | FLEET_FORMULATIONS


@dataclass
class Origin:
    """Kept on a model as ``_origin``.

    Attributes
    ----------
    rules
        Each constraint that states a rule of the problem, after its name and index and
        before its expression as built. Empty for a
        user's own formulation.
    """

    problem: Problem
    name: str
    lazy_cuts: str | None
    rules: list[tuple[str, Any, Any, Any]] = field(default_factory=list)
    directed: bool = False

    def changed(self, model: Model, *names: str) -> set[Any]:
        """The indices of the rules with these names that are no longer in the model as they were built."""
        return {
            index
            for name, index, rule, built in self.rules
            if name in names and not (rule.parent_block() is model and rule.active and rule.expr is built)
        }


def find_formulation(choice: str | None, network: Network) -> Formulation:
    """The formulation of that name, or the default, once it is known to suit the problem."""
    name = choice or _default_name(network)
    formulation = choose(ALL_FORMULATIONS, name, "formulation")
    if network.is_fleet and name not in FLEET_FORMULATIONS:
        rule = "several vehicles" if network.vehicles > 1 else "time windows"
        raise UsageError(
            f"the formulation {name} has no place for {rule}; use one of {', '.join(FLEET_FORMULATIONS)}"
        )
    if name in FLEET_FORMULATIONS and not network.is_fleet:
        raise UsageError(f"the formulation {name} needs time windows or several vehicles; use gsec or dfj")
    if not formulation.directed and not network.symmetric:
        raise UsageError(
            f"{name} is undirected, and this problem's times differ by direction; "
            "use dfj or another directed formulation"
        )
    if not formulation.scope.covers(network):
        raise UsageError(f"the formulation {name} needs {formulation.scope.words}; use gsec")
    return formulation


def _default_name(network: Network) -> str:
    if network.is_fleet:
        return "infeasible-path" if network.has_windows else "time-flow"
    return "gsec" if network.symmetric else "dfj"


def check_size(formulation: Formulation, network: Network, in_full: bool) -> None:
    limit = min(formulation.max_nodes, MOST_NODES_IN_FULL) if in_full else formulation.max_nodes
    if network.size > limit:
        raise UsageError(
            f"a {formulation.name} model is limited to {limit:,} nodes and this problem has "
            f"{network.size:,}; solve the problem itself with the default formulation and method, which take "
            "any size"
        )


def build_stock(network: Network, formulation: Formulation, pairs: Bools | None = None) -> Model:
    """The model on all edges, or on those marked in ``pairs``."""
    if pairs is None or not formulation.priceable:
        check_size(formulation, network, in_full=pairs is None)
    with PauseGC():
        model = formulation.build(Graph(network, formulation.directed, pairs))
    model._origin = Origin(
        network.original, formulation.name, formulation.lazy_cuts, directed=formulation.directed
    )
    for name in _RULES:
        component = model.component(name)
        for index, rule in component.items() if isinstance(component, pyo.Constraint) else ():
            model._origin.rules.append((name, index, rule, rule.expr))
    forget_rules(model)
    return model


def build_custom(network: Network, function: Callable[[Any], Model]) -> Model:
    name = formulation_name(function)
    try:
        model = function(network.problem)
    except Exception as error:
        raise ModelError(f"formulation {name!r} failed: {type(error).__name__}: {error}") from error
    if not isinstance(model, pyo.ConcreteModel):
        raise ModelError(
            f"formulation {name!r} must return a Pyomo ConcreteModel, not {type(model).__name__}"
        )
    if hasattr(model, "_origin"):  # It extends one of ours.
        model._origin.name, model._origin.problem = name, network.original
    else:
        model._origin = Origin(network.original, name, None)
    return model


def formulation_name(function: Callable[[Any], Model]) -> str:
    return getattr(function, "__name__", type(function).__name__)


def build(problem: Problem, formulation: FormulationChoice = None) -> Model:
    """A plain Pyomo model of the problem, with ``y[v]`` on nodes and ``x[u, v]`` on edges or arcs.

    Parameters
    ----------
    formulation
        A name, or a function from the problem to a ``ConcreteModel`` with ``x`` and ``y``. The default is
        ``"gsec"``, and ``"dfj"`` if the times are asymmetric. It is ``"infeasible-path"`` with windows, and
        ``"time-flow"`` with several vehicles and no windows.
    """
    if not isinstance(problem, Problem):
        raise UsageError(f"build takes a problem, such as opmodels.read gives, not {type(problem).__name__}")
    network = Network(problem)
    if callable(formulation):
        return build_custom(network, formulation)
    return build_stock(network, find_formulation(formulation, network))

"""From a strategy to branching rules."""

from opmodels.engine.branching.node import BranchingRule
from opmodels.engine.branching.variables import ReliabilityBranching, VariableBranching
from opmodels.routing.branching.cover import BranchCovers
from opmodels.routing.branching.crossing import CrossingBranching
from opmodels.routing.branching.strong import StrongBranching
from opmodels.routing.branching.sums import column_priors, route_sums
from opmodels.routing.run import RouteRun


def branching_rules(run: RouteRun, generates_columns: bool) -> list[BranchingRule]:
    """Strong branching means nothing without pricing, so column generation does without it."""
    strategy = run.strategy
    rules: list[BranchingRule] = [BranchCovers(run)] if strategy.branch_cover else []
    if strategy.branching == "cut":
        rules.append(CrossingBranching(run))
    if strategy.branching == "strong" and not generates_columns:
        return [*rules, StrongBranching()]
    is_reliability = strategy.branching == "reliability" and not generates_columns
    return [
        *rules,
        ReliabilityBranching(column_priors, route_sums) if is_reliability else VariableBranching(),
    ]

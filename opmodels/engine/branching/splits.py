"""The two sides of a branching, and what a few simplex iterations show of each."""

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.cuts.cut import BaseCut
from opmodels.engine.branching.node import Node
from opmodels.engine.lp.domain import Domain
from opmodels.engine.lp.relaxation import PricedLp
from opmodels.engine.lp.working_lp import solver_cutoff

TRIAL_ITERATIONS = 40


class Side(NamedTuple):
    """What holds in one child: some columns are within these limits, and a conditional cut is true."""

    columns: Ints = np.empty(0, np.int64)
    lower: float = -math.inf
    upper: float = math.inf
    cut: BaseCut | None = None


class Sum(NamedTuple):
    """A sum of columns that is whole in every solution, and has a fractional ``value`` now.

    Attributes
    ----------
    name
        It is the same at every node.
    prior
        What branching on it is guessed to gain, where a usual column gains 1.
    sides
        Makes the two sides: the value rounded down, and rounded up.
    """

    name: Hashable
    value: float
    prior: float
    sides: Callable[[], tuple[Side, Side]]


def column_sides(column: int, value: float) -> tuple[Side, Side]:
    columns, floor = np.array([column]), math.floor(value)
    return Side(columns, upper=floor), Side(columns, lower=floor + 1)


def children(lp: PricedLp, node: Node, name: Hashable, value: float, sides: tuple[Side, Side]) -> list[Node]:
    domain, nodes = lp.domain, []
    for direction, side in enumerate(sides):
        before = _impose(domain, side)
        cuts = node.cuts if side.cut is None else (*node.cuts, side.cut)
        origin = (name, direction, abs(direction - value % 1), lp.objective)
        nodes.append(Node(lp.bound, domain.local_bounds(), node.depth + 1, cuts, origin))
        domain.lower[side.columns], domain.upper[side.columns] = before
    lp.retire_idle()
    return nodes


def column_children(lp: PricedLp, node: Node, column: int, value: float) -> list[Node]:
    """The two sides of a value that is no whole number."""
    return children(lp, node, int(lp.domain.names[column]), value, column_sides(column, value))


def trial_gain(lp: PricedLp, side: Side, basis: object, iterations: int | None = TRIAL_ITERATIONS) -> float:
    """The gain that a few dual simplex iterations show for one child: strong branching."""
    domain, cutoff = lp.domain, lp.run.cutoff
    # An infeasible child counts as one that reaches the cutoff, or gains a tenth if there is none.
    gain = cutoff - lp.objective if cutoff < math.inf else 0.1 * abs(lp.objective) + 1
    before = _impose(domain, side)
    if not domain.is_empty:
        with lp.lp.trying(side.cut):
            gain = min(
                gain,
                domain.from_solver(lp.lp.solve(solver_cutoff(domain), iterations).objective) - lp.objective,
            )
        lp.lp.solver.restore(basis)
    domain.lower[side.columns], domain.upper[side.columns] = before
    return gain


def _impose(domain: Domain, side: Side) -> tuple[Floats, Floats]:
    """Returns the bounds that its columns had."""
    lower, upper = domain.lower[side.columns], domain.upper[side.columns]
    domain.lower[side.columns], domain.upper[side.columns] = (
        lower.clip(min=side.lower),
        upper.clip(max=side.upper),
    )
    return lower, upper

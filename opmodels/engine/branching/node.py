"""A node of the tree, and the plug-in that splits one."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from opmodels.cuts.cut import BaseCut
from opmodels.engine.lp.domain import Bounds, Domain
from opmodels.engine.lp.relaxation import PricedLp


@dataclass(frozen=True)
class Node:
    """A part of the search, given by bounds on columns and by ``cuts`` that hold only here.

    Attributes
    ----------
    origin
        Tells pseudocosts how it was made: the name of a column or sum, 0 for down or 1 for up, the distance
        that its value moved, and the parent's LP value.
    repeats
        How often it has come back as its own only child since the last branching.
    """

    bound: float
    bounds: Bounds
    depth: int = 0
    cuts: tuple[BaseCut, ...] = ()
    origin: tuple[Hashable, int, float, float] | None = None
    repeats: int = 0

    def under(self, cut: BaseCut, lp: PricedLp) -> "Node":
        """The child in which the cut holds."""
        return Node(lp.bound, lp.domain.local_bounds(), self.depth + 1, (*self.cuts, cut))


class BranchingRule:
    """All workers of the tree share one."""

    def split(self, lp: PricedLp, node: Node, point: Any) -> list[Node] | None:
        """The children, the one to try first last; None to leave the node to the next rule."""
        return None

    def observe(self, node: Node, value: float) -> None:
        """The first LP of a node had this value."""

    @property
    def postpones(self) -> bool:
        """Whether its children may leave out solutions, for :meth:`postponed` to bring back."""
        return False

    def postponed(self, domain: Domain) -> Bounds:
        """Asked when the tree is done: bounds that hold all that was left out. It then postpones no more."""
        raise NotImplementedError

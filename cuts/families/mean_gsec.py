"""The mean of a set's GSECs over several of its nodes.

::

    x(δ(S)) >= 2 y(T) / |T|        T in S, the start outside S

It is no stronger than those GSECs together, and saves rounds. The LP can meet the GSEC of one node by giving
up that node alone, and then the next; to meet this cut so, it must give up all of T.

The sets S are those of the minimum cuts, and the regions that lie apart from the other nodes.
"""

from opmodels._types import Bools
from opmodels.cuts.families.gsec import padded_sides
from opmodels.cuts.family import Family
from opmodels.cuts.graphs.regions import regions_of
from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.scope import DEPOT
from opmodels.cuts.routes.support import Support

# In a smaller set the LP soon runs out of nodes to give up.
_FEWEST_NODES = 9
_SMALLEST_REGION = 3
# A region lies apart if leaving it takes this many times its own longest step.
_APART = 1.3
_LEAST_VIOLATION = 0.05


def separate(point: Point) -> list[Cut]:
    support, cuts = point.support, []
    for side in padded_sides(support):
        if (side & (support.y > 0)).sum() >= _FEWEST_NODES:
            cuts += _mean_gsec(support, side, _FEWEST_NODES)
    for side in _regions_cut_off(support):
        cuts += _mean_gsec(support, side, 1)
    return cuts


def _regions_cut_off(support: Support) -> Bools:
    network, regions = support.network, regions_of(support.network)
    crossing, most = regions.measure(support, support.y)
    is_apart = (regions.outer > _APART * regions.inner) & (
        regions.sets.high - regions.sets.low >= _SMALLEST_REGION
    )
    sides = regions.sets.marks((is_apart & (crossing < 2 * most - _LEAST_VIOLATION)).nonzero()[0])
    sides[sides[:, network.start]] ^= True
    return sides


def _mean_gsec(support: Support, side: Bools, fewest: int) -> list[Cut]:
    """T has the nodes whose GSEC is at least half as violated as the most violated one."""
    nodes = side.nonzero()[0]
    violations = 2 * support.y[nodes] - support.x @ (side[support.u] ^ side[support.v])
    chosen = nodes[violations >= max(violations.max() / 2, _LEAST_VIOLATION)]
    if len(chosen) < fewest:
        return []
    return [support.cut([Term(-1.0, Kind.CROSSING, nodes), Term(2 / len(chosen), Kind.NODES, chosen)], 0.0)]


MEAN_GSEC = Family("mean-gsec", separate, "the mean of a set's GSECs, which saves rounds", DEPOT)

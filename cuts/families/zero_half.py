"""{0, 1/2}-cuts (Caprara and Fischetti 1996): half the sum of some constraints, rounded down.

The constraints to choose from are::

    x(δ(v)) <= 2 y[v]                       on arcs, x(δ⁺(v)) <= y[v] and x(δ⁻(v)) <= y[v] apart
    x(E(S)) <= y(S) - y[k]                  k on the side of S that lacks the start
    y[v] <= 1

The cut is violated if the right side of the sum is odd, and the slacks of its terms plus the values that
rounding loses are less than 1. Blossoms and combs are such cuts. On arcs so are the odd closed alternating
trails, which no undirected family implies. They keep the LP from going round each small cycle the quicker
way.
"""

from opmodels.cuts.family import Family
from opmodels.cuts.graphs.halving import Constraints
from opmodels.cuts.graphs.parity import light_odd_sums
from opmodels.cuts.routes.cut import Cut
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.scope import DEPOT

_MOST_WEIGHT = 0.9
_MOST_CUTS = 20
# The elimination takes cubic time. A point with more fractional nodes has plenty of simpler cuts.
_MOST_NODES = 800


def separate(point: Point) -> list[Cut]:
    constraints = Constraints(point)
    if point.network.size < 3 or not 0 < len(constraints.nodes) <= _MOST_NODES:
        return []
    sums = light_odd_sums(constraints.modulo_two(), _MOST_WEIGHT, _MOST_CUTS)
    return [cut for terms in sums if (cut := constraints.halved(terms)) is not None]


ZERO_HALF = Family("zero-half", separate, "half a sum of degree and subtour constraints, rounded", DEPOT)

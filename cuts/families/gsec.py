"""Generalized subtour elimination constraints.

With a depot (Fischetti, Salazar and Toth 1998, (4)), with the start outside S::

    x(δ(S)) >= 2 y[v]                   v in S

Without one, as in a GTSP (Fischetti, Salazar and Toth 1997, (2.1) to (2.3))::

    x(δ(S)) >= 2                        S and the rest each hold a whole cluster
    x(δ(S)) >= 2 y[i]                   i in S, and the rest holds a whole cluster
    x(δ(S)) >= 2 (y[i] + y[j] - 1)      i in S, j outside

Connected components settle an integer point. At any other point the separation is exact, by maximum flows.
"""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from opmodels._types import Bools, Ints
from opmodels.cuts.family import Family
from opmodels.cuts.graphs.flows import group_targets, node_targets, short_cuts
from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.support import MIN_VIOLATION, Support

_sides: WeakKeyDictionary[Support, Bools] = WeakKeyDictionary()


def separate(point: Point) -> list[Cut]:
    if point.is_integer:
        return separate_components(point)
    if not point.network.has_depot:
        return _separate_without_depot(point)
    support = point.support
    return [_depot_gsec(support, side) for side in padded_sides(support)]


def separate_components(point: Point) -> list[Cut]:
    cuts = (build_gsec(point, side.nonzero()[0]) for side in components(point.support))
    return [cut for cut in cuts if cut is not None and cut.violation(point) > MIN_VIOLATION]


def components(support: Support) -> list[Bools]:
    """The connected components of the support graph, if there are several."""
    first, neighbour, _ = support.adjacency
    graph = csr_array((np.ones(len(neighbour)), neighbour, first), shape=(support.size, support.size))
    home = connected_components(graph, connection="strong")[1]
    visited = support.y > 0
    homes = np.unique(home[visited])
    return [visited & (home == component) for component in homes] if len(homes) > 1 else []


def sides_cut_off_from_start(support: Support) -> Bools:
    """One row for each set S found with x(δ(S)) < 2 max y(S) that does not hold the start."""
    if support not in _sides:
        start, visited = np.array([support.network.start]), support.y.nonzero()[0]
        _sides[support] = short_cuts(support, start, node_targets(visited, 2 * support.y[visited])).sides
    return _sides[support]


def padded_sides(support: Support) -> Bools:
    """The same, with each unvisited node on the side of the nearest visited one.

    Otherwise the next point would meet the cut by a short detour to such a node.
    """
    sides = sides_cut_off_from_start(support)
    return sides[:, support.nearest_visited] if len(sides) else sides


def build_gsec(point: Point, nodes: Ints) -> Cut | None:
    """The strongest GSEC for a node set, violated or not: GSEC_BUILD of the 1997 paper.

    None if one side has no visited node.
    """
    support = point.support
    side = np.zeros(support.size, dtype=np.bool_)
    side[nodes] = True
    if not (support.y[side].any() and support.y[~side].any()):
        return None
    if not point.network.has_depot:
        return _cluster_gsec(support, side)
    return _depot_gsec(support, ~side if side[point.network.start] else side)


def _depot_gsec(support: Support, side: Bools) -> Cut:
    nodes = side.nonzero()[0]
    # Of nodes that are visited alike, the LP is least willing to give up the one with the largest prize.
    is_most_visited = support.y[nodes] > support.y[nodes].max() - MIN_VIOLATION / 100
    most_visited = np.where(is_most_visited, support.network.most_prize[nodes], -np.inf).argmax()
    return support.cut(
        [Term(-1.0, Kind.CROSSING, nodes), Term(2.0, Kind.NODES, nodes[most_visited, None])], 0.0
    )


def _cluster_gsec(support: Support, side: Bools) -> Cut:
    network = support.network
    # An unvisited node costs nothing on either side, and beside its cluster's nodes it may complete one.
    side = side[support.nearest_visited]
    count = len(network.clusters)
    if network.exactly_one:
        # Completing the cluster that leans furthest to a side loses no violation and gives a facet.
        share = np.bincount(network.cluster_of, support.y * side, count)
        missing = np.bincount(network.cluster_of, ~side, count)
        inner = int(share.argmax() if missing.all() else missing.argmin())
        present = np.bincount(network.cluster_of, side, count)
        share[inner] = present[inner] = np.inf
        if count > 1:
            side[network.clusters[inner]] = True
            side[network.clusters[int(share.argmin() if present.all() else present.argmin())]] = False
    side = ~side if side[0] else side
    terms = [Term(-1.0, Kind.CROSSING, side.nonzero()[0])]
    for shore in (side, ~side):
        nodes_elsewhere = np.bincount(network.cluster_of + 1, ~shore, count + 1)[1:]
        if nodes_elsewhere.all():  # No cluster lies whole on this shore.
            terms.append(Term(2.0, Kind.NODES, np.argmax(np.where(shore, support.y, -1.0), keepdims=True)))
    return support.cut(terms, 2.0 * (len(terms) - 2))


def _separate_without_depot(point: Point) -> list[Cut]:
    support = point.support
    for sides in _sides_without_depot(support):
        if len(sides):
            return [
                _cluster_gsec(support, side) for side in {side.tobytes(): side for side in sides}.values()
            ]
    return []


def _sides_without_depot(support: Support) -> Iterator[Bools]:
    """The violated sets from one source after another, until no other can remain."""
    network, y = support.network, support.y
    clusters = [cluster[y[cluster] > 0] for cluster in network.clusters]
    groups, demand = list(clusters), np.full(len(clusters), 2.0)
    visited = y.nonzero()[0]
    if not network.exactly_one:  # With exactly one visit, (2.1) is violated whenever the other forms are.
        groups += list(visited[:, None])
        demand = np.append(demand, 2 * y[visited])
    targets = group_targets(groups, demand, np.full(support.size, np.inf))
    top = np.argmax(y, keepdims=True)
    if y[top] > 1 - MIN_VIOLATION / 10:  # This node is on one side of every cut, and stands in for a cluster.
        yield short_cuts(support, top, targets).sides
        return
    for cluster in sorted(clusters, key=len):
        yield short_cuts(support, cluster, targets).sides
    if not network.exactly_one:
        yield short_cuts(support, top, node_targets(visited, 2 * (y[top] + y[visited] - 1))).sides


GSEC = Family(
    "gsec",
    separate,
    "generalized subtour elimination, exact by maximum flows",
    on_integer_points=True,
)
COMPONENTS = Family("components", separate_components, "GSECs of the support graph's components", level=0)

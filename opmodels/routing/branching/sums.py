"""What reliability branching may choose from on a route, and what it expects of each before a trial.

Fixing one column often changes nothing, since another does the same job: the reverse of an arc, or the next
way into a far region. The sums here fix all of those at once.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.graphs.regions import regions_of
from opmodels.cuts.routes.cut import Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.support import Support
from opmodels.engine.branching.splits import Side, Sum
from opmodels.engine.lp.domain import Domain
from opmodels.routing.model.route_model import routes_of

_COUNTER_PRIOR, _REGION_PRIOR, _ARC_PRIOR = 3.0, 2.0, 0.1
_LEAST_FRACTION = 0.02
_MOST_REGIONS = 10
_FEWEST_NODES_FOR_REGIONS = 100  # On fewer, their trials cost more than they save.


def column_priors(domain: Domain, columns: Ints) -> Floats:
    compiled = routes_of(domain.compiled)
    prior, is_edge = np.ones(len(columns)), columns >= compiled.first_edge
    prior[~is_edge & (columns >= compiled.first_edge - compiled.counters)] = _COUNTER_PRIOR
    if is_edge.any():
        edges = columns[is_edge] - compiled.first_edge
        times = compiled.network.between(compiled.tails[edges], compiled.heads[edges])
        prior[is_edge] = _by_time(times, times) * (_ARC_PRIOR if compiled.directed else 1.0)
    return prior


def _by_time(times: Floats, usual: Floats) -> Floats:
    """Long edges decide the shape of a route, and short ones its details."""
    prior: Floats = times / (usual.mean() + 1e-300) + 0.1
    return prior


def route_sums(domain: Domain, point: Point) -> list[Sum]:
    support = point.support
    is_open = _is_fractional(support.x)
    if support.closing >= 0:
        is_open[support.closing] = False
    if not is_open.any():
        return []
    times = support.network.edge_times[support.u[is_open], support.v[is_open]]
    both_ways = _both_ways(domain, support, is_open.nonzero()[0], times) if point.directed else ()
    entries = _entries(support, times) if support.size >= _FEWEST_NODES_FOR_REGIONS else ()
    return [*both_ways, *entries]


def _is_fractional(values: Floats) -> Bools:
    is_fractional: Bools = np.abs(values - values.round()) > _LEAST_FRACTION
    return is_fractional


def _both_ways(domain: Domain, support: Support, edges: Ints, times: Floats) -> Iterator[Sum]:
    """x[u, v] + x[v, u]. Where times hardly differ by direction, a route and its reverse nearly tie."""

    def sides(u: int, v: int, x: float) -> tuple[Side, Side]:
        compiled, ends = routes_of(domain.compiled), np.array([u, v])
        up = Side(cut=support.cut([Term(-1.0, Kind.EDGES, ends)], -math.ceil(x), conditional=True))
        arcs = np.isin(compiled.tails, ends) & np.isin(compiled.heads, ends)
        if x < 1 and (arcs.sum() == 2 or compiled.reserve is None):
            return Side(compiled.first_edge + arcs.nonzero()[0], upper=0.0), up
        return Side(cut=support.cut([Term(1.0, Kind.EDGES, ends)], math.floor(x), conditional=True)), up

    arrays = (support.u[edges], support.v[edges], support.x[edges], _by_time(times, times))
    for u, v, x, prior in zip(*(array.tolist() for array in arrays), strict=True):
        yield Sum((u, v), x, prior, partial(sides, u, v, x))


def _entries(support: Support, usual_times: Floats) -> Iterator[Sum]:
    """x(δ(S)) / 2, which is how often the route enters a region S."""
    network, regions = support.network, regions_of(support.network)
    entries = regions.measure(support, support.y)[0] / 2

    def sides(region: int) -> tuple[Side, Side]:
        inside, fewer = regions.sets.marks(np.array([region]))[0], math.floor(entries[region])
        nodes = (~inside if inside[max(network.start, 0)] else inside).nonzero()[0]
        up = Side(cut=support.cut([Term(-1.0, Kind.CROSSING, nodes)], -2.0 * (fewer + 1), conditional=True))
        if fewer == 0 and network.has_depot:
            return Side(nodes, upper=0.0), up
        return Side(cut=support.cut([Term(1.0, Kind.CROSSING, nodes)], 2.0 * fewer, conditional=True)), up

    # A set that ties with its surroundings, as on a grid, is an accident of the order of the edges.
    is_distinct = (regions.inner * (1 + 1e-6) < regions.outer) & (regions.outer < math.inf)
    chosen = (_is_fractional(entries) & is_distinct).nonzero()[0]
    priors, fractions = _REGION_PRIOR * _by_time(regions.outer[chosen], usual_times), entries[chosen] % 1
    best = np.argsort(-priors * np.sqrt(fractions * (1 - fractions)), kind="stable")[:_MOST_REGIONS]
    for region, prior in zip(chosen[best].tolist(), priors[best].tolist(), strict=True):
        yield Sum(("region", region), float(entries[region]), prior, partial(sides, region))

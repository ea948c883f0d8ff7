"""Builds the Pyomo model on a few candidate edges, and carries its columns over to all the others.

Pyomo takes seconds for the 80,000 edges of 400 nodes. In ``gsec`` and ``dfj`` every edge has the same kind of
column: a multiple of its time, plus one number for each of its ends. That pattern is read off the compiled
model, checked against every candidate, and then gives the columns of the edges that Pyomo never saw.
"""

from dataclasses import replace

import numpy as np

from opmodels._types import Bools, Ints
from opmodels.cuts.graphs.regions import regions_of
from opmodels.errors import ModelError
from opmodels.formulations.graph import all_pairs
from opmodels.problems.network import Network
from opmodels.routing.model.edge_reserve import EdgePattern, EdgeReserve
from opmodels.routing.model.edge_scan import Pairs
from opmodels.routing.model.route_model import RouteModel

# On fewer nodes it is quicker to hold every edge.
LEAST_NODES_FOR_A_RESERVE = 250
# The times are still held as a matrix, of 800 MB at this size.
MOST_NODES_WITH_A_RESERVE = 10_000
_HELD_NEIGHBOURS = 10
# An edge of this many budgets stands for a missing road, and is too much for a solver.
_FAR_OVER_BUDGET = 1e3


def near_pairs(network: Network, directed: bool, count: int) -> Bools:
    """A matrix that marks, for each node, the usable edges to and from its ``count`` nearest neighbours."""
    near = np.zeros((network.size,) * 2, np.bool_)
    for neighbours in network.neighbours:
        nodes, places = (neighbours[:, :count] >= 0).nonzero()
        _mark(near, network, directed, nodes, neighbours[nodes, places])
    return near


def _mark(pairs: Bools, network: Network, directed: bool, ones: Ints, others: Ints) -> None:
    """Mark the edges or arcs that exist between these nodes."""
    tails, heads = np.append(ones, others), np.append(others, ones)
    exist = np.isfinite(network.problem.times[tails, heads]) & (tails != heads if directed else tails < heads)
    pairs[tails[exist], heads[exist]] = True


def extend_to_all_edges(compiled: RouteModel) -> RouteModel:
    return _with_pairs(compiled, _pattern(compiled), all_pairs(compiled.network, compiled.directed))


def suits_a_reserve(network: Network) -> bool:
    """Without a depot or three clusters, a route of two nodes may travel any edge twice."""
    return network.size >= LEAST_NODES_FOR_A_RESERVE and (network.has_depot or len(network.clusters) > 2)


def extend_with_reserve(compiled: RouteModel, tour: Ints | None) -> RouteModel:
    """Columns for the likely edges, such as those of a tour, and a reserve of the rest."""
    network, directed, nodes = compiled.network, compiled.directed, np.arange(compiled.network.size)
    held, regions = near_pairs(network, directed, _HELD_NEIGHBOURS), regions_of(network)
    _mark(held, network, directed, *regions.tree)
    for depot in network.depots.tolist():
        _mark(held, network, directed, np.full(network.size, depot), nodes)
    if tour is not None:
        _mark(held, network, directed, *network.legs(tour))
    pattern = _pattern(compiled)
    compiled = _with_pairs(compiled, pattern, held)
    longest = min(_FAR_OVER_BUDGET * (network.loose_budget + network.visit_times.sum()), np.finfo(float).max)
    taken = np.sort(compiled.tails * network.size + compiled.heads)
    pairs = Pairs(network.problem.times, float(longest), directed, network.groups, taken, regions.order)
    return replace(compiled, reserve=EdgeReserve(pattern, pairs))


def _with_pairs(compiled: RouteModel, pattern: EdgePattern, wanted: Bools) -> RouteModel:
    wanted[compiled.tails, compiled.heads] = False
    return compiled.with_edges(pattern, *wanted.nonzero())


def _pattern(compiled: RouteModel) -> EdgePattern:
    network, model, program, first = compiled.network, compiled.model, compiled.program, compiled.first_edge
    row_of = {id(constraint): row for row, constraint in enumerate(compiled.constraints)}
    tail_row, head_row = (
        np.array([row_of[id(degrees[node])] if node in degrees else -1 for node in network.labels])
        for degrees in ((model.out_degree, model.in_degree) if compiled.directed else (model.degree,) * 2)
    )
    unscaled = np.append(np.ones(len(row_of)), 0.0)
    pattern = EdgePattern(network, compiled.directed, tail_row, head_row, compiled.budget_row, unscaled)
    known = pattern.columns(compiled.tails, compiled.heads, program)
    # A fixed edge has a row of its own, and is always among the candidates.
    usual = np.array(
        [constraint.parent_component().local_name != "fixed_edge" for constraint in compiled.constraints]
    )
    if (known.matrix[usual] != program.matrix[:, first:][usual]).nnz or not np.allclose(
        known.cost, program.cost[first:], 1e-14, 0
    ):
        raise ModelError("the model's edges do not all have columns of one pattern, so they cannot be priced")
    return pattern

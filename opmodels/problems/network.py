"""A problem by node position, in the one shape that separators, heuristics and methods work on."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from opmodels._types import Bools, Floats, Ints, Label
from opmodels.problems.problem import Problem
from opmodels.problems.proximity import nearest
from opmodels.problems.rules import REASONING_SLACK, TOLERANCE, Pair, Rules
from opmodels.problems.timetable import Timetable

_NEIGHBOURS = 10


class Network:
    """Arrays by position. Free ends have become dummy nodes, last, and visit times are part of the legs.

    Attributes
    ----------
    problem
        The problem with its dummy nodes; ``original`` is the one that the user gave.
    start, end
        Equal for a closed tour. Both are -1 if there is no depot, as in any GTSP. The tour is then closed.
    prize_weight, length_weight
        The objective is to minimise ``length_weight`` times the length less ``prize_weight`` times the prize.
    prizes, prize_sets, set_prizes
        The prize of a set counts once if any of its nodes is visited. Sets may overlap.
    budget, quota
        What the sum of ``times`` along a route may reach, or infinity; and the least prize, or zero.
    loose_budget, loose_quota
        A hair looser. Only what breaks these may be called infeasible without the route check.
    mandatory
        Marks the nodes that every route visits: also the start, the end, single-node clusters and the ends
        of fixed edges.
    conflicts, fixed_edges
        One pair a row. A fixed edge has a direction unless the network is symmetric.
    clusters, cluster_of
        Disjoint sets, of which a route visits each. ``cluster_of`` is -1 for a node that is in none.
    one_per_cluster, is_partitioned, exactly_one
        Whether a route visits a cluster only once; whether every node is in a cluster; and whether both hold.
    vehicles, has_windows, is_fleet
        ``is_fleet`` says that there are windows or several vehicles. Times are then read from ``timetable``,
        and a solution is a plan: for each route, an array of its stops between the start and the end.
    """

    def __init__(self, original: Problem) -> None:
        problem = original._with_dummies
        rules = problem._stated
        self.original = original
        self.problem = problem
        self.labels = problem.nodes
        self.position = problem._positions
        self.size = len(problem.nodes)
        self.closed = problem.closed
        self.symmetric = problem.symmetric
        self.vehicles, self.has_windows = problem.vehicles, problem.windows is not None
        self.is_fleet = problem._is_fleet
        self.start = -1 if problem.start is None else self.position[problem.start]
        self.end = -1 if problem.end is None else self.position[problem.end]
        self.depots: Ints = np.unique([self.start, self.end]) if self.has_depot else self.positions(())
        self.conflicts = self._pairs(problem.conflicts)
        self.fixed_edges = self._pairs(problem.fixed_edges)
        self.mandatory: Bools = np.zeros(self.size, dtype=np.bool_)
        for nodes in (self.depots, self.positions(problem.mandatory), self.fixed_edges):
            self.mandatory[nodes] = True
        self._take_objective(rules)
        self._take_prizes(rules)
        self._take_budget(rules)
        self._take_clusters(rules)

    def _take_objective(self, rules: Rules) -> None:
        self.minimises_length = rules.objective.minimises_length
        self.time_price = rules.objective.time_price
        self.prize_weight, self.length_weight = (
            (0.0, 1.0) if self.minimises_length else (1.0, self.time_price)
        )

    def _take_prizes(self, rules: Rules) -> None:
        prizes, least = rules.prizes, rules.quota.least if rules.quota else 0.0
        self.prizes: Floats = prizes.of_nodes.copy() if prizes else np.zeros(self.size)
        self.prize_sets: list[Ints] = [self.positions(nodes) for nodes in prizes.sets] if prizes else []
        self.set_prizes: Floats = prizes.of_sets.copy() if prizes else np.zeros(0)
        self.quota, self.loose_quota = least * (1 - TOLERANCE), least * (1 - REASONING_SLACK)

    def _take_budget(self, rules: Rules) -> None:
        self.visit_times: Floats = np.zeros(self.size) if rules.visit_times is None else rules.visit_times
        self.inner_visit_times = self.visit_times.copy()
        self.inner_visit_times[self.depots] = 0.0
        at_ends = float(self.visit_times[self.depots].sum())
        limit = rules.budget.limit if rules.budget else math.inf
        self.budget = limit * (1 + TOLERANCE) - at_ends
        self.loose_budget = limit * (1 + REASONING_SLACK) - at_ends

    def _take_clusters(self, rules: Rules) -> None:
        clusters = rules.clusters
        self.clusters: list[Ints] = [self.positions(nodes) for nodes in clusters.sets] if clusters else []
        self.cluster_of: Ints = np.full(self.size, -1)
        for number, cluster in enumerate(self.clusters):
            self.cluster_of[cluster] = number
            self.mandatory[cluster] |= len(cluster) == 1
        self.one_per_cluster = clusters is not None and clusters.exactly_one
        self.is_partitioned = bool((self.cluster_of >= 0).all())
        self.exactly_one = self.one_per_cluster and self.is_partitioned

    @property
    def has_depot(self) -> bool:
        """Whether every route leads from ``start`` to ``end``."""
        return self.start >= 0

    @property
    def has_budget(self) -> bool:
        return self.budget < math.inf

    @property
    def has_clusters(self) -> bool:
        """Whether there are ``clusters``, of which a route must visit each."""
        return bool(self.clusters)

    @property
    def has_quota(self) -> bool:
        return self.quota > 0

    @property
    def maximises_prize(self) -> bool:
        """Whether the objective is the sum of ``prizes`` over the visited nodes, and nothing else."""
        return not (self.minimises_length or self.time_price or self.prize_sets)

    @cached_property
    def required_set(self) -> Ints:
        """A smallest set of nodes of which every route visits one."""
        if self.has_depot:
            return np.array([self.start])
        return min([*self.clusters, *self.mandatory.nonzero()[0][:1, None], np.arange(self.size)], key=len)

    def stock_cost(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """The problem's own objective as a minimisation: its coefficients on y, and on the x of these pairs.

        That of the variable z of a prize set is ``-prize_weight * set_prizes``.
        """
        on_nodes = self.length_weight * self.visit_times - self.prize_weight * self.prizes
        if not self.length_weight:
            return on_nodes, np.zeros(len(tails))
        return on_nodes, self.length_weight * self.problem._distances.between(tails, heads)

    @cached_property
    def set_members(self) -> csr_array:
        """A row for each prize set, with a 1 for each of its nodes."""
        first = np.cumsum([0, *map(len, self.prize_sets)])
        nodes = np.concatenate([self.positions(()), *self.prize_sets])
        return csr_array((np.ones(len(nodes)), nodes, first), shape=(len(self.prize_sets), self.size))

    def collected(self, nodes: Ints | Bools) -> float:
        """The prize for visiting these distinct nodes, that of their sets included."""
        prize = float(self.prizes[nodes].sum())
        if not self.prize_sets:
            return prize
        visits = np.zeros(self.size)
        visits[nodes] = 1.0
        return prize + float(self.set_prizes[self.set_members @ visits > 0].sum())

    @cached_property
    def most_prize(self) -> Floats:
        """The most that a visit to each node adds: its own prize and that of all its sets."""
        prizes: Floats = self.prizes + self.set_prizes @ self.set_members if self.prize_sets else self.prizes
        return prizes

    def positions(self, labels: Sequence[Label]) -> Ints:
        return np.array([self.position[label] for label in labels], dtype=np.int64)

    def _pairs(self, pairs: Sequence[Pair]) -> Ints:
        return self.positions([node for pair in pairs for node in pair]).reshape(-1, 2)

    def to_route(self, tour: Ints) -> list[Label]:
        """The user's route for a tour by position, which lists each node once, from any depot.

        A closed tour without a start is listed from its node that comes first in the problem.
        """
        original, stops = self.original, tour.tolist()
        count = len(original.nodes)
        if not self.has_depot and stops:
            first = min(stops) if original.start is None else self.position[original.start]
            first = first if original.closed else count
            at = stops.index(first) if first in stops else 0
            stops = stops[at:] + stops[:at]
        route = [self.labels[node] for node in stops if node < count]
        if route and self.closed and not original.closed and self.symmetric:
            is_reversed = route[-1] == original.start or route[0] == original.end
            return route[::-1] if is_reversed else route
        return route

    def to_tour(self, route: Sequence[Label]) -> Ints:
        """The inverse of :meth:`to_route`."""
        tour, dummies = self.positions(route), np.arange(len(self.original.nodes), self.size)
        before = int(self.closed or self.original.any_start)
        return np.concatenate((dummies[:before], tour, dummies[before:]))

    def to_routes(self, plan: Sequence[Ints]) -> list[list[Label]]:
        """The user's routes for a plan. A fleet lists only the vehicles that visit something."""
        used = [stops for stops in plan if len(stops)]
        if not used and self.vehicles == 1:
            used = [self.positions(())]
        last = self.positions(()) if self.closed else [self.end]
        return [self.to_route(np.concatenate(([self.start], stops, last))) for stops in used]

    def to_plan(self, routes: Sequence[Sequence[Label]]) -> list[Ints]:
        """The inverse of :meth:`to_routes`."""
        tours = (self.positions(route) for route in routes)
        plan = (tour[(tour != self.start) & (tour != self.end)] for tour in tours)
        return [stops for stops in plan if len(stops)]

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.problem, self.conflicts, self.mandatory)

    def legs(self, tour: Ints) -> tuple[Ints, Ints]:
        """The tails and heads of a tour's steps."""
        if self.closed and len(tour) > 1:
            return tour, np.roll(tour, -1)
        return tour[:-1], tour[1:]

    def between(self, tails: Ints, heads: Ints) -> Floats:
        """Entries of ``times``, without building the matrix."""
        half_visits = (self.inner_visit_times[tails] + self.inner_visit_times[heads]) / 2
        return self.problem._distances.between(tails, heads) + half_visits

    @cached_property
    def times(self) -> Floats:
        """Read-only leg times: travel, and half the visit at each inner end. Missing edges are infinite."""
        if not self.inner_visit_times.any():
            return self.problem.times
        times, halves = np.empty((self.size, self.size)), self.inner_visit_times / 2
        for node, row in enumerate(self.problem.times):  # By rows, so that the clock can stop it.
            times[node] = halves[node] + halves + row
        np.fill_diagonal(times, 0.0)
        times.flags.writeable = False
        return times

    @cached_property
    def edge_times(self) -> Floats:
        """The least that an edge takes in either direction."""
        if self.symmetric:
            return self.times
        times: Floats = np.minimum(self.times, self.times.T)
        times.flags.writeable = False
        return times

    @cached_property
    def groups(self) -> Ints:
        """A number for each node. No route steps between two nodes with the same number."""
        return self.cluster_of if self.exactly_one else np.arange(self.size)

    @cached_property
    def neighbours(self) -> list[Ints]:
        """Rows of each node's nearest successors, and of its predecessors if those differ. -1 is none."""
        ways = (self.times,) if self.symmetric else (self.times, self.times.T)
        return [nearest(times, self.groups, _NEIGHBOURS) for times in ways]

    @cached_property
    def from_start(self) -> Floats:
        """Shortest times from the start, or zeros without one. Rounding breaks the triangle inequality."""
        return self._shortest_times(self.start, forward=True)

    @cached_property
    def to_end(self) -> Floats:
        if self.closed and self.symmetric:
            return self.from_start
        return self._shortest_times(self.end, forward=False)

    @cached_property
    def reachable(self) -> Bools:
        """Marks the nodes that neither the budget nor a mandatory node, by conflict or cluster, rules out."""
        around = self.from_start + self.to_end
        reachable: Bools = np.isfinite(around) & (around + self._lone_visit_times <= self.loose_budget)
        first, second = self.conflicts.T
        reachable[first[self.mandatory[second]]] = reachable[second[self.mandatory[first]]] = False
        if self.one_per_cluster:
            settled = self.cluster_of[self.mandatory & (self.cluster_of >= 0)]
            reachable &= self.mandatory | ~np.isin(self.cluster_of, settled)
        return reachable

    @property
    def _lone_visit_times(self) -> Floats | float:
        """The way from the depot and back holds a node's visit; without a depot it is all that is known."""
        return 0.0 if self.has_depot else self.visit_times

    def has_room_to_double(self, tails: Ints, heads: Ints) -> Bools:
        """Marks the edges that the ends and the clusters let a closed route of two nodes use twice."""
        if not self.has_depot:
            return np.full(len(tails), len(self.clusters) <= 2)
        doubled: Bools = ((tails == self.start) | (heads == self.start)) & self.closed
        return doubled

    def may_double(self, tails: Ints, heads: Ints) -> Bools:
        """The same, less those whose two nodes fall short of the quota."""
        doubled = self.has_room_to_double(tails, heads)
        if self.has_quota:
            doubled &= self.most_prize[tails] + self.most_prize[heads] >= self.loose_quota
        return doubled

    @cached_property
    def may_stay(self) -> Ints:
        """The nodes that the ends and the clusters let be a whole route."""
        if self.has_depot:
            return np.array([self.start] if self.closed else [], dtype=np.int64)
        if len(self.clusters) > 1:
            return self.positions(())
        return np.sort(self.clusters[0]) if self.clusters else np.arange(self.size)

    @cached_property
    def best_short_prize(self) -> float:
        """No route of one or two nodes has a larger prize. Minus infinity if there is no such route."""
        spare = 2 - int(self.mandatory.sum())
        if spare < 0 or len(self.clusters) > 2:
            return -math.inf
        others = np.sort(self.most_prize[self.reachable & ~self.mandatory])[::-1]
        best = float(self.most_prize[self.mandatory].sum() + others[:spare].sum())
        return best if best >= self.loose_quota else -math.inf

    def _shortest_times(self, source: int, forward: bool) -> Floats:
        """Dijkstra's algorithm on the dense graph. No route passes through its start or its end."""
        if not self.has_depot:
            return np.zeros(self.size)
        matrix = self.times if forward else self.times.T
        shortest = np.full(self.size, math.inf)
        shortest[source] = 0.0
        closed_off = np.zeros(self.size)
        closed_off[[self.start, self.end]] = math.inf
        node = source
        while True:
            closed_off[node] = math.inf
            np.minimum(shortest, shortest[node] + matrix[node], out=shortest)
            waiting = shortest + closed_off
            node = int(waiting.argmin())
            if waiting[node] == math.inf:
                return shortest

"""What a solver must offer. Everything is in arrays, and everything is minimised."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy.sparse import csc_array, hstack

from opmodels._clock import Clock, OutOfTime
from opmodels._types import Bools, Floats, Ints

# lp: LPs that grow. duals: they come with duals and rays, which pricing and our own tree need.
# threads: several of its LPs can be solved at once, on threads of ours.
# mip: integer programs. callback: rows can be added during its branch-and-bound.
Capability: TypeAlias = Literal["lp", "duals", "threads", "mip", "callback"]


class OwnLimitReached(OutOfTime):
    """An LP was stopped by a limit among the solver's options. The solve ends as it does at our own limit."""


@dataclass
class Program:
    """Minimise ``cost @ x`` with ``row_lower <= matrix @ x <= row_upper`` and ``lower <= x <= upper``."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: csc_array
    row_lower: Floats
    row_upper: Floats

    def on_columns(self, columns: Ints) -> "Program":
        cost, lower, upper = self.cost[columns], self.lower[columns], self.upper[columns]
        matrix = self.matrix[:, columns]
        return Program(cost, lower, upper, self.integer[columns], matrix, self.row_lower, self.row_upper)

    def beside(self, other: "Program") -> "Program":
        """With the columns of another program on the same rows, after its own."""
        names = ("cost", "lower", "upper", "integer")
        cost, lower, upper, integer = (np.append(getattr(self, name), getattr(other, name)) for name in names)
        matrix = hstack((self.matrix, other.matrix), format="csc")
        return Program(cost, lower, upper, integer, matrix, self.row_lower, self.row_upper)


class Sparse(NamedTuple):
    """Compressed rows or columns: number k has the entries ``first[k]:first[k + 1]``."""

    first: Ints
    indices: Ints
    values: Floats


@dataclass(frozen=True)
class SolverSettings:
    """``options`` are the solver's own, and win over ours; an unknown one is a UsageError."""

    clock: Clock
    seed: int = 0
    threads: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class LpSolution:
    """The end of an LP solve.

    ``duals`` has one number a row, signed so that the reduced costs are ``cost - matrix.T @ duals``; for an
    infeasible LP it is a Farkas ray with the same signs. It is None if the solver has none. ``values`` and
    ``activities`` (of the rows) are read only at an optimum.
    """

    status: Literal["optimal", "cutoff", "infeasible", "unbounded", "iterations"]
    objective: float
    values: Floats
    activities: Floats
    duals: Floats | None
    iterations: int
    # At an optimum, marks the rows whose slack is basic. Deleting those keeps the basis, tight or not.
    basic_rows: Bools | None = None


class LinearProgram(Protocol):
    """An LP that keeps its basis through changes. Deleting keeps the order of what remains.

    If it has a method ``close``, that is called when the solve ends.
    """

    def add_rows(self, rows: Sparse, upper: Floats) -> None: ...

    def add_columns(self, columns: Sparse, cost: Floats, lower: Floats, upper: Floats) -> None: ...

    def delete_rows(self, rows: Ints) -> None: ...

    def delete_columns(self, columns: Ints) -> None: ...

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    def solve(self, cutoff: float = math.inf, iterations: int | None = None) -> LpSolution:
        """Solve, or stop once the objective is above ``cutoff`` or after so many dual simplex iterations.

        Raises OutOfTime within a second of the clock's expiry, OwnLimitReached at a limit among the
        solver's options, and SolverError if the solver fails. An ``unbounded`` LP is feasible.
        """

    def basis(self) -> object:
        """The current basis, for :meth:`restore` while rows and columns stay the same."""

    def restore(self, basis: object) -> None: ...


@dataclass(frozen=True)
class MipTask:
    """An integer program, to be solved to a gap of zero, and what happens around it.

    Attributes
    ----------
    cutoff
        Solutions above it are of no interest. This is how a solver learns of a known route.
    on_solution
        Hears of the integer solutions that the solver accepts, at least the improving ones.
    on_bound
        Hears of the solver's bound from time to time. If it returns True, the solver stops.
    separate
        Only with the ``callback`` capability. Takes a solution of the relaxation, integer or not, and returns
        violated rows ``rows @ x <= upper``. The solver must put every integer solution to it first.

    The three functions may be called from another thread, one call at a time, and never after the solve has
    returned. What they raise comes out of the solve.
    """

    program: Program
    cutoff: float = math.inf
    node_limit: int | None = None
    on_solution: Callable[[Floats], None] = lambda values: None
    on_bound: Callable[[float], bool] = lambda bound: False
    separate: Callable[[Floats], tuple[Sparse, Floats]] | None = None


@dataclass(frozen=True)
class MipSolution:
    """The end of an integer program. ``bound`` holds for all that is below the cutoff, and may be -inf.

    ``optimal`` means that the bound meets the values, to the solver's precision. ``infeasible`` means that
    there is provably nothing at or below the cutoff. ``unbounded`` means that there are solutions, and no
    least. Any other end, at a limit or a gap, is ``stopped``, with the best values if there are any.
    """

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    values: Floats | None
    bound: float
    nodes: int


class Solver(Protocol):
    """A solver's adapter. Making one imports nothing and never fails."""

    name: str
    capabilities: frozenset[Capability]

    def obstacle(self) -> str | None:
        """Why it cannot be used and what to do, in one sentence; None if it can."""

    def describe(self) -> str:
        """Its version and the state of its licence, or that it is missing."""

    def linear_program(self, program: Program, settings: SolverSettings) -> LinearProgram:
        """The program without integrality."""

    def solve_mip(self, task: MipTask, settings: SolverSettings) -> MipSolution:
        """Returns ``stopped`` within a second of the clock's expiry, Ctrl-C included."""

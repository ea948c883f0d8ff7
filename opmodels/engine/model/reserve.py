"""Columns that are too many to hold, and are computed when they are priced."""

from typing import NamedTuple, Protocol, Self

from opmodels._types import Floats, Ints
from opmodels.cuts.store import CutStore


class Multipliers(NamedTuple):
    """A Lagrangian function: the costs, if ``with_costs``, less the multiples of the rows, plus the cuts'.

    ``on_rows`` is for the model's scaled rows. The cuts are ``numbers`` in ``store``, in these ``forms``.
    """

    with_costs: bool
    on_rows: Floats
    store: CutStore
    numbers: Ints
    forms: Ints
    on_cuts: Floats


class Offer(NamedTuple):
    """Some columns of a reserve and their reduced costs.

    Attributes
    ----------
    least
        The least that all columns of the reserve can add to the Lagrangian function.
    keys
        What the model's ``taking`` knows the columns by.
    """

    least: float
    keys: Ints
    reduced: Floats


class Reserve(Protocol):
    """Priced columns from 0 to 1 that are part of the model, though its arrays lack them.

    ``upper`` has the upper bounds of the model's other columns, which may show that some of these are zero.
    """

    @property
    def rows(self) -> Ints:
        """The rows in which they have entries, all of which are positive."""

    def cost_step(self) -> float:
        """Their unscaled costs are whole multiples of it. Zero if there is none, and NaN if all are 0."""

    def scaled(self, row_factors: Floats, cost_factor: float) -> Self: ...

    def best(self, multipliers: Multipliers, upper: Floats, below: float) -> Offer:
        """A few of the columns with a reduced cost below a limit, and at least one if there is any."""

    def every(self, multipliers: Multipliers, upper: Floats, below: float, most: int) -> Offer | None:
        """All the columns with a reduced cost below a limit; None if they are more than ``most``."""

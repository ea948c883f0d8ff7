"""The solution of a relaxation of any model, as separators see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.environ import value as evaluate

from opmodels._types import Floats, Model

INTEGRALITY_TOLERANCE = 1e-6


@dataclass(eq=False, repr=False, kw_only=True)
class ModelPoint:
    """Values for the variables of a model.

    Attributes
    ----------
    model
        The Pyomo model, for separators that return Pyomo inequalities.
    incumbent
        The objective value of the best solution known, or None.
    values, variables
        By column, the values and the Pyomo variables.
    column_of
        From the id of a variable to its column.
    whole
        Whether all integer variables are whole numbers; None if nobody has looked.
    """

    model: Model = None
    incumbent: float | None = None
    seed: int = 0
    values: Floats = field(default_factory=lambda: np.empty(0))
    variables: Sequence[Any] = ()
    column_of: Mapping[int, int] = field(default_factory=dict)
    whole: bool | None = None

    def __repr__(self) -> str:
        kind = "integer" if self.is_integer else "fractional"
        return f"<{kind} point with {np.count_nonzero(self.values)} variables that are not zero>"

    def __str__(self) -> str:
        """The variables that are not zero, those of equal value on one line."""
        names: dict[str, list[str]] = {}
        used = self.values.nonzero()[0]
        for column in used[np.argsort(-self.values[used], kind="stable")].tolist():
            names.setdefault(f"{self.values[column]:.4g}", []).append(self.variables[column].name)
        return "\n".join(f"{', '.join(group)} = {value}" for value, group in names.items()) or "all zero"

    @property
    def is_integer(self) -> bool:
        """Whether all integer variables are whole numbers."""
        return bool(self.whole)

    def value(self, variable: Any) -> Any:
        """The value of a variable or an expression of ``model``; for an indexed variable, a dict by index."""
        column = self.column_of.get(id(variable))
        if column is not None:
            return self._value_in(column)
        if not hasattr(variable, "is_indexed"):
            return evaluate(variable)
        if variable.is_indexed():
            return {index: self.value(member) for index, member in variable.items()}
        if not variable.is_variable_type():
            numbers = {id(member): self.value(member) for member in identify_variables(variable)}
            return float(evaluate(replace_expressions(variable, numbers)))
        if not variable.fixed:
            raise ValueError(foreign(variable))
        return float(variable.value)

    def _blended(self, earlier: Self, share: float) -> Self:
        """A mean of the two, in which the earlier has this share. Only points of routes are mixed."""
        return self

    def _value_in(self, column: int) -> float:
        return float(self.values[column])


def foreign(variable: Any) -> str:
    return f"{variable.name} is not a variable of the model being solved; use point.model"

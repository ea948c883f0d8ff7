"""A named separator with what the loop needs to schedule it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeAlias

import pyomo.environ as pyo

from opmodels._types import Model
from opmodels.cuts.separator import Separator, name_of

# Any callable from a point to cuts: cut objects, inequalities in the papers' terms, or Pyomo inequalities.
SeparatorFunction: TypeAlias = Callable[[Any], Iterable[Any] | None]


class Applicability(Protocol):
    """Says where a family's cuts are valid. ``words`` completes "it needs ..."."""

    @property
    def words(self) -> str: ...

    @property
    def covers(self) -> Callable[[Any], bool]: ...


@dataclass(frozen=True)
class _Everywhere:
    words: str = "any problem"

    def covers(self, subject: object) -> bool:
        return True


@dataclass(frozen=True)
class Family:
    """A separator under a name.

    Attributes
    ----------
    level
        0 for linear-time separation, 1 for the cuts of cycles, 2 for the rest. Schedules go by it.
    on_integer_points
        Run it on every integer point before that is taken as a solution. Its cuts may then be constraints.
    custom
        It is a user's, who is told when it returns a cut that is not violated.
    conditional
        It works from the incumbent, and so makes the bound of the root depend on that.
    on_mean
        Try it first on a running mean of the node's points. The LP meets a cut by moving to a point much like
        the last, and a cut that the mean violates tends to cut off all of those.
    component
        The :class:`Separator` that states it, if a model does.
    """

    name: str
    separate: SeparatorFunction
    summary: str = ""
    scope: Applicability = _Everywhere()
    level: int = 1
    on_integer_points: bool = False
    custom: bool = False
    conditional: bool = False
    component: Separator | None = None
    on_mean: bool = False

    @property
    def is_required(self) -> bool:
        """Whether it is a user's rule, which binds the heuristics too."""
        return self.custom and self.on_integer_points


def users_family(function: SeparatorFunction | Separator) -> Family:
    """A plain function is taken as required, since nothing says that it may be skipped."""
    if not isinstance(function, Separator):
        return Family(name_of(function), function, level=0, on_integer_points=True, custom=True)
    family = replace(users_family(function.function), on_integer_points=not function.optional)
    if function.parent_block() is None:
        return family
    return replace(family, name=function.name, component=function)


def separators_of(model: Model) -> list[Separator]:
    lists = model.component_objects(pyo.Constraint, active=True)
    return [component for component in lists if isinstance(component, Separator)]

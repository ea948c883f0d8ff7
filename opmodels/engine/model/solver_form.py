"""The form in which solvers get a model: tightened and scaled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from opmodels.cuts.cut import BaseCut
from opmodels.engine.model.compiled import Compiled
from opmodels.engine.model.presolve import entry_range, tighten
from opmodels.engine.model.scaling import WIDEST, Scaled, TooWide, row_factors, scale
from opmodels.errors import ModelError
from opmodels.solvers.protocol import Program


@dataclass(frozen=True)
class SolverForm:
    """``is_tightened`` says that its LP relaxation may differ from the model's."""

    compiled: Compiled
    cost_factor: float
    is_tightened: bool = False

    def as_cuts(self, item: object, point: Any) -> Sequence[BaseCut]:
        """A user's cuts, each with the scale that suits this form."""
        cuts, units = self.compiled.as_cuts(item, point), np.append(self.compiled.units, 1.0)
        for cut in cuts:
            columns, weights = cut.entries()
            sizes = np.abs(weights * units[columns])[weights != 0]
            if len(sizes):
                least, largest = sizes.min(), sizes.max()
                if largest > WIDEST * least:
                    raise ValueError(f"the weights of the cut {cut} are too far apart for a solver")
                cut.scale = 1.0 if least > 0.1 and largest < 1e4 else float(row_factors(least, largest))
        return cuts


def solver_form(compiled: Compiled, only_wide: bool) -> SolverForm:
    """With ``only_wide``, a big M is tightened only where the numerics call for it."""
    program = _tightened(compiled, only_wide)
    try:
        scaled = scale(program, compiled.row_sizes(), first_kept=compiled.first_priced)
    except TooWide as error:
        raise too_wide(compiled, error) from None
    is_tightened = program is not compiled.program or scaled.program.matrix.nnz < program.matrix.nnz
    return replace(_form(compiled, scaled), is_tightened=is_tightened)


def _tightened(compiled: Compiled, only_wide: bool) -> Program:
    """In each row that a reserve has entries in, a variable without an upper bound stands in for those."""
    program = compiled.program
    if compiled.reserve is None:
        return tighten(program, only_wide)
    rows = compiled.reserve.rows
    count, zeros = len(rows), np.zeros(len(rows))
    sizes = entry_range(program.matrix)[0][rows]
    matrix = csc_array((sizes, rows, np.arange(count + 1)), shape=(len(program.row_lower), count))
    stand_ins = replace(
        program, cost=zeros, lower=zeros, upper=zeros + np.inf, integer=zeros > 0, matrix=matrix
    )
    tightened = tighten(program.beside(stand_ins), only_wide).on_columns(np.arange(len(program.cost)))
    limits = ("lower", "upper", "row_lower", "row_upper")
    is_same = all(np.array_equal(getattr(tightened, name), getattr(program, name)) for name in limits)
    return program if is_same and not (tightened.matrix != program.matrix).nnz else tightened


def literal_form(compiled: Compiled) -> SolverForm:
    """The model as it was built, scaled alone. Raises TooWide where that is not enough."""
    return _form(
        compiled, scale(compiled.program, compiled.row_sizes(), exact=True, first_kept=compiled.first_priced)
    )


def _form(compiled: Compiled, scaled: Scaled) -> SolverForm:
    units = scaled.units[: compiled.first_priced]
    reserve = compiled.reserve and compiled.reserve.scaled(scaled.row_factors, scaled.cost_factor)
    scaled_model = replace(compiled, program=scaled.program, units=units, reserve=reserve)
    return SolverForm(scaled_model, scaled.cost_factor)


def too_wide(compiled: Compiled, error: TooWide) -> ModelError:
    if error.row >= len(compiled.constraints):
        return ModelError("a separator's cut has weights that are too far apart for a solver")
    small, large = (
        f"{compiled.program.matrix[error.row, column]:g} on {compiled.variables[column].name}"
        for column in (error.small, error.large)
    )
    return ModelError(
        f"{compiled.constraints[error.row].name} has {small} and {large}, which are too far apart for a "
        "solver; give its variables tight bounds, or other units"
    )

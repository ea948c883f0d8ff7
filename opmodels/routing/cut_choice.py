"""From the ``cuts`` argument to cut families."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias

from opmodels.cuts.families.registry import FAMILIES, find
from opmodels.cuts.family import Family, SeparatorFunction, users_family
from opmodels.cuts.fleet.registry import FLEET_FAMILIES, SUBSET_ROW
from opmodels.cuts.separator import Separator
from opmodels.errors import OpmodelsWarning, UsageError
from opmodels.problems.network import Network

_Item: TypeAlias = str | SeparatorFunction | Separator
CutChoice: TypeAlias = _Item | Iterable[_Item] | None

# More separation to save LPs pays above these numbers of nodes.
_SMALL_ON_EDGES, _SMALL_ON_ARCS = 400, 120
_ONLY_IF_LARGE = {"mean-gsec", "zero-half"}
_ON_MEAN = {"logical", "gsec", "cut-set", "mean-gsec", "connectivity", "blossom"}


def default_families(network: Network, lazy_cuts: str | None, added: Sequence[str] = ()) -> list[Family]:
    """What measures fastest. A compact formulation gets none, so that it shows its own strength.

    ``added`` are the families that the rows and the objective of an edited model call for.
    """
    if lazy_cuts is None:
        return []
    if network.exactly_one:
        names = ["fan", lazy_cuts, "comb", "blossom"]
    else:
        names = ["logical", lazy_cuts, "mean-gsec", *["connectivity"] * network.maximises_prize]
        names += ["blossom", "zero-half"]
    names += ["clique-gsec"] if len(network.conflicts) else []
    names += ["set-connectivity"] if network.prize_sets else []
    names += ["prize-connectivity"] if network.has_quota or network.prize_sets or network.time_price else []
    families = [FAMILIES[name] for name in (*names, *added) if FAMILIES[name].scope.covers(network)]
    if network.size <= (_SMALL_ON_EDGES if network.symmetric else _SMALL_ON_ARCS):
        return [family for family in families if family.name not in _ONLY_IF_LARGE]
    return [replace(family, on_mean=family.name in _ON_MEAN) for family in families]


def as_list(choice: CutChoice) -> list[_Item]:
    if choice is None:
        return ["default"]
    if isinstance(choice, str):
        return [name.strip() for name in choice.split(",")]
    if callable(choice) or isinstance(choice, Separator):
        return [choice]
    if not isinstance(choice, Iterable):
        raise UsageError(f"cuts must be a list of names and separators, not {choice!r}")
    return list(choice)


def choose_families(
    choice: CutChoice,
    network: Network | None,
    lazy_cuts: str | None,
    components: Sequence[Separator] = (),
    as_built: Network | None = None,
    added: Sequence[str] = (),
) -> list[Family]:
    """The model's own separators and those that ``choice`` names. A model that is no route has no network.

    A family that suited the network ``as_built``, and no longer does, rests on a rule that was changed.
    """
    families: dict[str, Family] = {}
    items = [item for item in as_list(choice) if not any(item is component for component in components)]
    for item in (*components, *items):
        if callable(item) or isinstance(item, Separator):
            family = users_family(item)
            while family.name in families or (network is not None and family.name in FAMILIES):
                family = replace(family, name=family.name + "_")
            families[family.name] = family
        elif not isinstance(item, str):
            raise UsageError(f"cuts takes names and separators, which are functions of a point, not {item!r}")
        elif network is not None and item != "none":
            named = default_families(network, lazy_cuts, added) if item == "default" else find_families(item)
            families.update({family.name: family for family in named if _suits(family, network, as_built)})
        elif item not in ("default", "none"):
            raise UsageError(
                f"the cut family {find_families(item)[0].name} is for routes, and this model's solutions "
                "are none; state your own cuts with opmodels.Separator"
            )
    return list(families.values())


def find_families(name: str) -> list[Family]:
    if name == SUBSET_ROW:
        raise UsageError(f"the cut family {name} needs the formulation set-packing; leave it out")
    return [FLEET_FAMILIES[name]] if name in FLEET_FAMILIES else find(name)


def _suits(family: Family, network: Network, as_built: Network | None) -> bool:
    """Windows only take routes away, so they leave valid what holds for every single route."""
    if (
        network.is_fleet
        and family.name not in FLEET_FAMILIES
        and (network.vehicles > 1 or family.conditional)
    ):
        cause = "holds for one route only" if network.vehicles > 1 else "does not know time windows"
        raise UsageError(f"the cut family {family.name} {cause}; use {' or '.join(FLEET_FAMILIES)}")
    if family.scope.covers(network):
        return True
    if as_built is None or not family.scope.covers(as_built):
        raise UsageError(f"the cut family {family.name} needs {family.scope.words}; leave it out")
    message = f"the cut family {family.name} rests on a rule that the model has changed, and is left out"
    warnings.warn(message, OpmodelsWarning, stacklevel=2)
    return False

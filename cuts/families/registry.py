"""The built-in cut families by name. A new family is one module and one line here."""

from opmodels._names import choose
from opmodels.cuts.families import (
    blossom,
    blossom_exact,
    blossom_levels,
    clique,
    clique_gsec,
    comb,
    conditional,
    conflict_logical,
    conflict_set,
    connectivity,
    cut_set,
    cycle_cover,
    edge_cover,
    enumeration,
    fan,
    gsec,
    gsec_clusters,
    gsec_exact,
    gsec_pair,
    implied_conflict,
    logical,
    mandatory_set,
    mean_gsec,
    path,
    prize_connectivity,
    random_path,
    sec_cc,
    set_connectivity,
    two_matching,
    vertex_cover,
    zero_half,
)
from opmodels.cuts.family import Family

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        logical.LOGICAL,
        fan.FAN,
        gsec.COMPONENTS,
        gsec.GSEC,
        cut_set.CUT_SET,
        mean_gsec.MEAN_GSEC,
        gsec_exact.HONG,
        gsec_exact.DYNAMIC_HONG,
        gsec_exact.DHI,
        gsec_exact.PADBERG_GROETSCHEL,
        gsec_clusters.GSEC_SEP,
        gsec_clusters.GSEC_H1,
        gsec_clusters.GSEC_H2,
        gsec_pair.GSEC_PAIR,
        mandatory_set.MANDATORY_SET,
        connectivity.CONNECTIVITY,
        sec_cc.SEC_CC,
        sec_cc.SEC_CC_PLAIN,
        sec_cc.COMPONENTS_CC,
        sec_cc.INCUMBENT_CC,
        prize_connectivity.PRIZE_CONNECTIVITY,
        set_connectivity.SET_CONNECTIVITY,
        clique_gsec.CLIQUE_GSEC,
        blossom.BLOSSOM,
        blossom_levels.PADBERG_HONG,
        blossom_levels.GROETSCHEL_HOLLAND,
        blossom_exact.BLOSSOM_EXACT,
        two_matching.TWO_MATCHING,
        two_matching.THRESHOLD_MATCHING,
        comb.COMB,
        zero_half.ZERO_HALF,
        clique.CLIQUE,
        implied_conflict.IMPLIED_CONFLICT,
        conflict_logical.CONFLICT_LOGICAL,
        conflict_set.CONFLICT_SET,
        edge_cover.EDGE_COVER,
        vertex_cover.VERTEX_COVER,
        cycle_cover.CYCLE_COVER,
        path.PATH,
        random_path.RANDOM_PATH,
        conditional.CONDITIONAL,
        enumeration.ENUMERATION,
    )
}

# The four groups of the OPMVC thesis (Section 5.3.1).
GROUPS: dict[str, tuple[str, ...]] = {
    "opmvc-logical": ("logical", "conflict-logical"),
    "opmvc-matching": ("threshold-matching",),
    "opmvc-infeasible-path": ("conflict-set", "conditional", "random-path"),
    "opmvc-connectivity": ("hong", "mandatory-set"),
}


def find(name: str) -> list[Family]:
    """The families that a name stands for: a family, a group, or a variant such as ``dynamic-hong:s1s2``."""
    base, colon, rules = name.partition(":")
    members = choose({**{single: (single,) for single in FAMILIES}, **GROUPS}, base, "cut family")
    if colon:
        return [gsec_exact.with_rules(FAMILIES[member], rules) for member in members]
    return [FAMILIES[member] for member in members]

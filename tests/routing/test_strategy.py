"""Each choice of a strategy does in a solve what it says. Reaching the optimum would not show that."""

import itertools

import pytest

import opmodels as om
from opmodels.cuts import y
from opmodels.cuts.routes.cut import Kind
from opmodels.engine.tree.worker import TreeWorker
from opmodels.heuristics.ea4op import EA4OP
from opmodels.heuristics.rounding import PathBuilding
from opmodels.heuristics.two_stage import TwoStage
from opmodels.routing.branching import strong

PROBLEM = om.generate("gen3", size=22, seed=2, budget=210)
SMALL = om.generate("gen3", size=12, seed=0, budget=170)
GTSP = om.generate("centers", size=50, seed=1)


def solve(problem=PROBLEM, cuts="logical,gsec", method="auto", **choices):
    return om.solve(problem, cuts=cuts, method=method, strategy=om.Strategy(**choices))


def calls(result):
    return {name: family.calls for name, family in result.statistics.families.items()}


@pytest.fixture
def splits(monkeypatch):
    """Each node that was split: the x of its LP by column name, its children, and their new cuts."""
    found, expand = [], TreeWorker.expand

    def watched(worker, node):
        children, lp = expand(worker, node), worker.lp
        cuts = [child.cuts[len(node.cuts) :] for child in children]
        first = lp.domain.first_priced
        edges = dict(zip(lp.domain.names[first:].tolist(), lp.values[first:].tolist(), strict=False))
        found.extend([(edges, children, cuts)] if children else [])
        return children

    monkeypatch.setattr(TreeWorker, "expand", watched)
    return found


@pytest.mark.parametrize(
    ("schedule", "ranks"),
    [("all", [0, 0, 0]), ("cheap-first", [1, 1, 0]), ("sequential", [2, 1, 0]), ("three-level", [2, 1, 0])],
)
def test_later_families_are_asked_less_often(schedule, ranks):
    counts = list(calls(solve(cuts="logical,hong,path", method="root", schedule=schedule)).values())[:3]
    assert [sorted(set(counts)).index(count) for count in counts] == ranks


def test_thresholds_put_slight_cuts_off():
    def violations_by_round(schedule):
        steps = om.steps(GTSP, cuts="fan,gsec-h2,gsec-h1,gsec-sep", strategy=om.Strategy(schedule=schedule))
        return [sorted(cut.violation(step.point) for cut in step.cuts) for step in steps if step.cuts]

    def mixes(rounds):
        return any(violations[0] < 0.1 < violations[-1] for violations in rounds)

    assert mixes(violations_by_round("all")) and not mixes(violations_by_round("thresholds"))


def nibble(point):
    """Always has a cut, which hardly moves the bound."""
    yield y(point.y) <= sum(point.y.values()) - 5e-5


def nibbled_root(cuts, **choices):
    strategy = om.Strategy(heuristic="none", pruned_root=True, **choices)
    problem = om.generate("gen1", size=14, seed=1, budget=150)
    return om.solve(
        problem, cuts=[om.Separator(nibble, optional=True), *cuts], method="root", strategy=strategy
    )


@pytest.mark.parametrize("schedule", ["cheap-first", "sequential", "three-level"])
@pytest.mark.parametrize("tailing", ["gap", "absolute"])
def test_a_root_that_stalls_gives_every_family_its_turns(schedule, tailing):
    cuts = ["logical", "hong", "path"]
    root, together = (nibbled_root(cuts, schedule=name, tailing=tailing) for name in (schedule, "all"))
    assert calls(root)["path"] > 6
    assert root.statistics.root_bound == pytest.approx(together.statistics.root_bound, rel=0.01)
    assert root.statistics.root_bound < 0.9 * root.statistics.lp_bound


@pytest.mark.parametrize(("tailing", "rounds"), [("pass", 2), ("gap", 7), ("absolute", 11)])
def test_the_tailing_rule_says_how_long_a_root_lasts(tailing, rounds):
    assert calls(nibbled_root([], tailing=tailing))["nibble"] == rounds


def test_a_pruned_root_knows_that_a_node_is_out_of_reach():
    problem = om.Orienteering([[0, 10], [10, 0]], [0, 100], 5)
    roots = [solve(problem, method="root", heuristic="none", pruned_root=choice) for choice in (False, True)]
    assert [root.statistics.root_bound for root in roots] == pytest.approx([25, 0], abs=1e-6)


@pytest.mark.parametrize("threads", [1, 2])
def test_cuts_at_the_root_only(threads):
    def flow_calls(tree_cuts):
        choices = {"heuristic": "none", "tailing": "none", "tree_cuts": tree_cuts}
        result = om.solve(SMALL, cuts="logical,hong", strategy=om.Strategy(**choices), threads=threads)
        assert result.status == "optimal" and result.statistics.nodes > 2
        return calls(result)["hong"]

    assert flow_calls(False) < flow_calls(True)


def test_edge_branching_takes_the_edge_nearest_to_one_half(splits):
    def always_nearest(branching):
        splits.clear()
        solve(branching=branching)
        return len(splits) > 2 and all(
            abs(edges.get(children[0].origin[0], 9) % 1 - 0.5)
            < min(abs(x % 1 - 0.5) for x in edges.values()) + 1e-9
            for edges, children, _ in splits
        )

    assert always_nearest("edge") and not always_nearest("reliability")


def test_cut_branching_parts_two_crossings_from_four(splits):
    solve(branching="cut")
    pairs = [[cut for (cut,) in cuts] for _, _, cuts in splits if all(cuts)]
    assert pairs
    for at_least, at_most in pairs:
        assert at_least.node_sets == at_most.node_sets and (at_least.rhs, at_most.rhs) == (-4, 2)
        assert [term[:2] for term in (*at_least.terms, *at_most.terms)] == [
            (-1, Kind.CROSSING),
            (1, Kind.CROSSING),
        ]


def test_strong_branching_takes_the_best_of_fifteen_by_whole_lps(splits, monkeypatch):
    trials, trial_gain = {}, strong.trial_gain

    def watched(lp, side, basis, iterations):
        assert iterations is None
        gain = trial_gain(lp, side, basis, iterations)
        scores, name = trials.setdefault(len(splits), {}), lp.domain.names[side.columns[0]]
        scores[name] = scores.get(name, 0) + (0.75 if side.upper < 1 else 0.25) * gain
        return gain

    monkeypatch.setattr(strong, "trial_gain", watched)
    larger = om.generate("gen3", size=30, seed=1, budget=230)
    om.solve(larger, cuts="logical,gsec", strategy=om.Strategy(branching="strong"))
    assert max(map(len, trials.values())) == 15
    for number, scores in trials.items():
        assert scores[splits[number][1][0].origin[0]] == max(scores.values())


def test_branch_covers_come_five_in_a_row_before_a_branching(splits):
    result = solve(branch_cover=True)
    runs = [
        (count, len(list(run)))
        for count, run in itertools.groupby(len(children) for _, children, _ in splits)
    ]
    assert runs[0] == (1, 5) and runs[1][0] == 2
    assert result.objective == solve().objective


@pytest.mark.parametrize(("pace", "periodic"), [("paper", True), ("work", False)])
def test_at_its_papers_pace_a_heuristic_gets_every_fifth_point(pace, periodic, monkeypatch):
    given, guided_steps = [], TwoStage.guided_steps
    monkeypatch.setattr(
        TwoStage, "guided_steps", lambda *them: given.append(them[1].flows) or guided_steps(*them)
    )
    strategy = om.Strategy(heuristic="two-stage", pace=pace, schedule="sequential")
    points = [step.point.flows for step in om.steps(PROBLEM, cuts="logical,gsec", strategy=strategy)]
    numbers = [next(n for n, flows in enumerate(points, 1) if flows is each) for each in given]
    assert (numbers[:3] == [5, 10, 15] and len(points) in numbers and len(points) - 1 in numbers) == periodic


def test_several_heuristics_each_keep_their_pace(monkeypatch):
    turns = []
    for kind in (EA4OP, PathBuilding):
        monkeypatch.setattr(kind, "turn", lambda search, support: turns.append(type(search)) or ())
    result = solve(heuristic="ea4op:npop=4+path-building", pace="paper")
    assert 0 < turns.count(EA4OP) <= result.statistics.nodes + 2 < turns.count(PathBuilding)

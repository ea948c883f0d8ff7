"""The rows of the benchmark: what each one solves, and how it sums up."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean

from instances import Instance, generated, library, town
from measuring import Job, Measurement

import opmodels as om

HEURISTIC = {"method": "heuristic"}
BESIDE_CP_SAT = (
    "eil51-gen3-50 st70-gen2-50 pr76-gen1-50 kroA100-gen2-50 kroB100-gen2-50 rd100-gen3-50 bier127-gen1-50 "
    "kroA150-gen3-50 rat195-gen2-50 kroA200-gen1-50 11eil51 14st70 20kroA100 30kroA150 40d198"
)
LARGE = (
    "pcb1173-gen1-50 fl1577-gen3-50 rl1889-gen2-50 pr2392-gen2-50 pcb3038-gen3-50 fnl4461-gen1-50 "
    "rl5934-gen3-50 pla7397-gen2-50"
)
BOUNDED = "pr2392-gen2-50 pcb3038-gen3-50 fl3795-gen2-50 rl5934-gen3-50 pla7397-gen2-50"
THOUSAND = "dsj1000-gen1-50 pr1002-gen2-50 vm1084-gen3-50"
BRANCHING = "kroA150-gen3-50 pr152-gen3-50 pr226-gen1-50 a280-gen2-50 pr299-gen2-50 lin318-gen2-50 89pcb442"
RATIOS = (0.1, 0.25, 0.5, 0.75, 0.95)

Runs = list[Measurement]


@dataclass(frozen=True)
class Row:
    about: str
    jobs: Callable[[Path], Iterable[Job]]
    summary: Callable[[Runs], Iterable[str]]


def _named(names: str, folder: Path) -> list[Instance]:
    known = {instance.name: instance for name in ("oplib", "gtsp") for instance in library(name, folder)}
    return [known[name] for name in names.split()]


def _of(runs: Runs, contender: str) -> Runs:
    return [run for run in runs if run.job.contender == contender]


def _pairs(runs: Runs, contender: str) -> list[tuple[Measurement, Measurement]]:
    """Our default run and the contender's, on each instance that has both."""
    ours = {run.job.instance.name: run for run in _of(runs, "opmodels")}
    return [(ours[run.job.instance.name], run) for run in _of(runs, contender)]


def _shifted_mean(seconds: Iterable[float]) -> float:
    return geometric_mean(min(time, 60) + 1 for time in seconds) - 1


def _proofs(runs: Runs, *sizes: int) -> Iterator[str]:
    for most in (*sizes, max(run.job.instance.nodes for run in runs)):
        if part := [run for run in runs if run.job.instance.nodes <= most]:
            times = [run.seconds for run in part if run.proved]
            yield (
                f"up to {most} nodes: {len(times)} of {len(part)} proved, the slowest in "
                f"{max(times, default=0):.1f} s; shifted mean "
                f"{_shifted_mean(run.capped_seconds for run in part):.2f} s"
            )
    for run in runs:
        if not run.proved:
            yield f"open: {run.job.instance.name}, gap {run.gap:.2%}"


def _beside_published(runs: Runs) -> Iterator[str]:
    yield from _proofs(runs, 101)
    for column in ("fischetti_seconds", "kobeaga_seconds", "exact_seconds"):
        if part := [run for run in runs if getattr(run.job.instance, column) is not None]:
            ours = _shifted_mean(run.capped_seconds for run in part)
            published = _shifted_mean(getattr(run.job.instance, column) for run in part)
            uncapped = geometric_mean(getattr(run.job.instance, column) + 1 for run in part) - 1
            yield (
                f"on the {len(part)} with {column}: shifted mean {ours:.2f} s, published {published:.2f} s "
                f"({uncapped:.2f} s without the cap)"
            )


def _speed_up(runs: Runs, contender: str) -> Iterator[str]:
    pairs = _pairs(runs, contender)
    finished = [(ours, theirs) for ours, theirs in pairs if theirs.proved]
    proved = sum(ours.proved for ours, _ in pairs)
    yield f"of {len(pairs)}, opmodels proved {proved} and {contender} {len(finished)}"
    for words, part in (("all, capped", pairs), ("those that it proved", finished)):
        if part:
            ratio = geometric_mean(theirs.capped_seconds / ours.capped_seconds for ours, theirs in part)
            yield f"time of {contender} over that of opmodels on {words}: {ratio:.2f} (geometric mean)"


def _quality(runs: Runs) -> Iterator[str]:
    ours = _of(runs, "opmodels")
    gaps = [run.shortfall for run in ours]
    yield (
        f"{len(ours)} instances: mean gap to the best known {fmean(gaps):.2%}, worst {max(gaps):.2%}; "
        f"{sum(gap < 0 for gap in gaps)} better than it, {gaps.count(0)} equal"
    )
    yield f"longest run {max(run.seconds for run in ours):.1f} s; {_peak(ours)}"
    if pairs := _pairs(runs, "pyvrp"):
        means = [fmean(run.shortfall for run in side) for side in zip(*pairs, strict=True)]
        ahead = sum(ours.shortfall < theirs.shortfall for ours, theirs in pairs)
        yield f"on {len(pairs)} beside PyVRP: {means[0]:.2%} against {means[1]:.2%}, ahead on {ahead}"


def _peak(runs: Runs) -> str:
    return f"peak memory {max(run.megabytes or 0 for run in runs):.0f} MB"


def _beside_published_bounds(runs: Runs) -> Iterator[str]:
    yield from _proofs(runs)
    pairs = [(run, bound) for run in runs if (bound := run.job.instance.upper_bound) is not None]
    above = [run.job.instance.name for run, bound in pairs if run.bound is None or run.bound > bound]
    yield f"of {len(pairs)} published bounds, ours is higher on: {', '.join(above) or 'none'}"
    yield _peak(runs)


def _towns(_: Path) -> Iterator[Job]:
    yield from (Job(town(200, seed), 30) for seed in range(10))
    yield from (Job(town(400, seed), 60) for seed in range(4))


def _by_ratio(runs: Runs) -> Iterator[str]:
    for layout in ("uniform", "clustered"):
        for ratio in RATIOS:
            names = [run.job.instance.name.split("-") for run in runs]
            part = [
                run
                for run, name in zip(runs, names, strict=True)
                if name[0].startswith(layout) and name[2] == f"{100 * ratio:g}"
            ]
            if part:
                yield from (f"{layout}, ratio {ratio}, {line}" for line in _proofs(part))
    yield next(_proofs(runs))


def _medium_jobs(folder: Path) -> Iterator[Job]:
    for number, instance in enumerate(library("oplib", folder, 401, 1100)):
        yield Job(instance, 30, options=HEURISTIC)
        if number % 3 == number // 3 % 3:  # One generation of each graph, in turn.
            yield Job(instance, 30, "pyvrp")


def _spread(instances: list[Instance]) -> Iterator[Job]:
    """The heuristic on every second graph by size, with each graph's variants taken in turn."""
    graphs: dict[str, list[Instance]] = {}
    for instance in instances:
        graphs.setdefault(re.split("[-_]", instance.name)[0], []).append(instance)
    for number, variants in enumerate(list(graphs.values())[::2]):
        yield Job(variants[5 * number % len(variants)], 30, options=HEURISTIC)


def _beside(instances: list[Instance], limit: float, contender: str, **options: object) -> Iterator[Job]:
    for instance in instances:
        yield from (Job(instance, limit), Job(instance, limit, contender, options))


def _classic_windows(folder: Path, vehicles: int = 1) -> list[Instance]:
    """Solomon's 100 series, and pr01 to pr10."""
    return [one for one in library(f"toptw-{vehicles}", folder) if re.match(r"(c|r|rc)1|pr0|pr10", one.name)]


def _beside_pyvrp(instances: list[Instance], limit: float) -> Iterator[Job]:
    for instance in instances:
        yield from (Job(instance, limit, options=HEURISTIC), Job(instance, limit, "pyvrp"))


def _teams(folder: Path) -> list[Instance]:
    """Those in which a vehicle can collect something."""
    return [instance for instance in library("top", folder) if instance.value]


def _reached(runs: Runs) -> Iterator[str]:
    """A known value may be weak, so to beat it makes up for no other gap."""
    yield from _quality(runs)
    for contender in ("opmodels", "pyvrp"):
        if gaps := [max(run.shortfall, 0.0) for run in _of(runs, contender)]:
            yield (
                f"{contender} reached the best known on {gaps.count(0)} of {len(gaps)}; mean gap "
                f"{fmean(gaps):.2%}, where a better value counts as equal"
            )


def _large_windows(_: Path) -> Iterator[Job]:
    problems = {budget: om.generate("optw", size=1000, budget=budget, vehicles=5) for budget in (300, 1000)}
    return _beside_pyvrp([Instance(f"optw1000-{key}", 1000, one) for key, one in problems.items()], 30)


def _prizes_beside(runs: Runs) -> Iterator[str]:
    for ours, theirs in _pairs(runs, "pyvrp"):
        yield f"{ours.job.instance.name}: prize {ours.objective} against PyVRP's {theirs.objective}"
    yield _peak(_of(runs, "opmodels"))


ROWS = {
    "oplib": Row(
        "the 135 OPLib instances of up to 400 nodes, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("oplib", folder, most=400)),
        _beside_published,
    ),
    "medium": Row(
        "the 57 OPLib instances of 401 to 1,100 nodes, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("oplib", folder, 401, 1100)),
        _beside_published_bounds,
    ),
    "medium-threads": Row(
        "the same on two threads, 300 s each",
        lambda folder: (Job(one, 300, options={"threads": 2}) for one in library("oplib", folder, 401, 1100)),
        _beside_published_bounds,
    ),
    "large": Row(
        "a route and a bound for five OPLib instances of 2,392 to 7,397 nodes, 300 s each",
        lambda folder: (Job(instance, 300) for instance in _named(BOUNDED, folder)),
        _beside_published_bounds,
    ),
    "towns": Row(
        "ten towns of 200 stops with one-way streets, 30 s each, and four of 400, 60 s each",
        _towns,
        lambda runs: _proofs(runs, 200),
    ),
    "cp-sat": Row(
        "ten OPs and five GTSPs beside CP-SAT, 60 s each",
        lambda folder: _beside(_named(BESIDE_CP_SAT, folder), 60, "cp-sat"),
        lambda runs: _speed_up(runs, "cp-sat"),
    ),
    "gtsp": Row(
        "the 41 GTSPs with published proofs, 300 s each",
        lambda folder: (Job(instance, 300) for instance in library("gtsp", folder) if instance.proved),
        lambda runs: _proofs(runs, 200),
    ),
    "asymmetric": Row(
        "the asymmetric GTSPs, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("agtsp", folder)),
        lambda runs: _proofs(runs, 53),
    ),
    "opmvc": Row(
        "the 48 OPMVCs, 300 s each",
        lambda folder: (Job(instance, 300) for instance in library("opmvc", folder)),
        lambda runs: _proofs(runs, 152),
    ),
    "gavish-graves": Row(
        "the OPMVCs of up to 102 nodes beside the compact baseline, 30 s each",
        lambda folder: _beside(
            library("opmvc", folder, most=102), 30, "gavish-graves", formulation="gavish-graves"
        ),
        lambda runs: _speed_up(runs, "gavish-graves"),
    ),
    "classic": Row(
        "the 89 paths of Tsiligirides and of Chao, Golden and Wasil, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("classic", folder)),
        lambda runs: _proofs(runs, 33),
    ),
    "budgets": Row(
        "150 uniform or clustered points, with budgets from 0.1 to 0.95 of a tour, 60 s each",
        lambda _: (
            Job(one, 60) for layout in ("uniform", "clustered") for one in generated(layout, 150, RATIOS)
        ),
        _by_ratio,
    ),
    "threads": Row(
        "seven instances that need a tree, on one thread and on two, 120 s each",
        lambda folder: _beside(_named(BRANCHING, folder), 120, "two threads", threads=2),
        lambda runs: _speed_up(runs, "two threads"),
    ),
    "heuristic-medium": Row(
        "the heuristic on OPLib from 401 to 1,100 nodes, a third of it beside PyVRP, 30 s each",
        _medium_jobs,
        _quality,
    ),
    "heuristic-large": Row(
        "the heuristic on eight OPLib instances from 1,173 to 7,397 nodes, 120 s each",
        lambda folder: (Job(instance, 120, options=HEURISTIC) for instance in _named(LARGE, folder)),
        _quality,
    ),
    "heuristic-gtsp": Row(
        "the heuristic on the GTSPs from 443 to 1,100 nodes, 30 s each",
        lambda folder: (Job(one, 30, options=HEURISTIC) for one in library("gtsp", folder, 443, 1100)),
        _quality,
    ),
    "sop": Row(
        "the 186 Set OPs that their authors' branch-and-cut proved, 60 s each",
        lambda folder: (Job(one, 60) for one in library("sop", folder) if one.exact_seconds is not None),
        _beside_published,
    ),
    "pctsp": Row(
        "the 87 prize-collecting TSPs of up to 200 nodes, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("pctsp", folder, most=200)),
        lambda runs: _proofs(runs, 101),
    ),
    "heuristic-sop": Row(
        "the heuristic on one Set OP of every second graph from 200 to 1,084 nodes, 30 s each",
        lambda folder: _spread(library("sop", folder, 200)),
        _quality,
    ),
    "heuristic-pctsp": Row(
        "the heuristic on one prize-collecting TSP of every second graph from 202 to 1,084 nodes, 30 s each",
        lambda folder: _spread(library("pctsp", folder, 201)),
        _quality,
    ),
    "top": Row(
        "every 16th of the 387 team OPs, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("top", folder)[8::16]),
        lambda runs: _proofs(runs, 33, 66),
    ),
    "top-all": Row(
        "the 387 team OPs, 60 s each",
        lambda folder: (Job(instance, 60) for instance in library("top", folder)),
        lambda runs: _proofs(runs, 33, 66),
    ),
    "optw": Row(
        "Solomon's 29 files of the 100 series and pr01 to pr10, with one vehicle, 60 s each",
        lambda folder: (Job(instance, 60) for instance in _classic_windows(folder)),
        lambda runs: _proofs(runs, 101),
    ),
    "toptw": Row(
        "every 10th of those with two, three and four vehicles, 30 s each",
        lambda folder: (
            Job(instance, 30) for m in (2, 3, 4) for instance in _classic_windows(folder, m)[2 * m :: 10]
        ),
        lambda runs: _proofs(runs, 101),
    ),
    "fleet-cp-sat": Row(
        "every 48th team OP and every 8th file of the row optw beside CP-SAT, 20 s each",
        lambda folder: _beside(library("top", folder)[24::48] + _classic_windows(folder)[4::8], 20, "cp-sat"),
        lambda runs: _speed_up(runs, "cp-sat"),
    ),
    "heuristic-top": Row(
        "the heuristic beside PyVRP on every 15th team OP with a value above 0, 10 s each",
        lambda folder: _beside_pyvrp(_teams(folder)[7::15], 10),
        _reached,
    ),
    "heuristic-top-all": Row(
        "the heuristic on all those team OPs, 10 s each",
        lambda folder: (Job(instance, 10, options=HEURISTIC) for instance in _teams(folder)),
        _reached,
    ),
    "heuristic-toptw": Row(
        "the heuristic beside PyVRP on every 13th case with windows and one to four vehicles, 10 s each",
        lambda folder: _beside_pyvrp(
            [instance for m in (1, 2, 3, 4) for instance in library(f"toptw-{m}", folder)][6::13], 10
        ),
        _reached,
    ),
    "heuristic-days": Row(
        "the heuristic beside PyVRP on 1,000 generated places with windows and five vehicles, 30 s each",
        _large_windows,
        _prizes_beside,
    ),
    "thousand": Row(
        "a route and a bound for three OPs of some 1,000 nodes, 120 s each",
        lambda folder: (Job(instance, 120) for instance in _named(THOUSAND, folder)),
        lambda runs: [*_proofs(runs), _peak(runs)],
    ),
}

"""The benchmark instances, and what is known of them. docs/benchmarks.md credits the values."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np

import opmodels as om


@dataclass(frozen=True)
class Instance:
    """A file or a generated problem. ``value`` is that of a known route, and the optimum if ``proved``.

    No route exceeds ``upper_bound``. With ``doubt``, the published figures were hard to read.
    """

    name: str
    nodes: int
    source: Path | om.Problem | None
    value: float | None = None
    proved: bool = False
    fischetti_seconds: float | None = None
    kobeaga_seconds: float | None = None
    exact_seconds: float | None = None
    vehicles: int | None = None
    upper_bound: float | None = None
    doubt: bool = False

    def load(self) -> om.Problem:
        if self.source is None:
            raise FileNotFoundError(self.name)
        problem = om.read(self.source) if isinstance(self.source, Path) else self.source
        return problem.replace(vehicles=self.vehicles) if self.vehicles else problem


def library(name: str, folder: Path, least: int = 0, most: float = math.inf) -> list[Instance]:
    """A library's instances within a range of sizes. One that is not in the folder has no source.

    ``toptw-3`` is the library ``toptw`` with three vehicles.
    """
    vehicles = name.partition("-")[2]
    files = {file.name: file for file in sorted(folder.rglob("*"), key=lambda file: -len(file.parts))}
    with Path(__file__).with_name("known_values.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if row["library"] == name]
    return [
        Instance(
            *(
                Path(row["file"]).stem + f"-m{vehicles}" * bool(vehicles),
                int(row["nodes"]),
                files.get(row["file"]),
            ),
            *(_number(row["value"]), row["proved"] == "1"),
            *(_number(row[f"{code}_seconds"]) for code in ("fischetti", "kobeaga", "exact")),
            int(vehicles) if vehicles else None,
            *(_number(row["upper_bound"]), bool(row["doubt"])),
        )
        for row in rows
        if least <= int(row["nodes"]) <= most
    ]


def _number(cell: str) -> float | None:
    return float(cell) if cell else None


def generated(layout: str, size: int, ratios: tuple[float, ...]) -> list[Instance]:
    """The three prize generations at each budget ratio, on uniform points or on eight towns."""
    random = np.random.default_rng(size)
    points = random.uniform(0, 1000, (size, 2))
    if layout == "clustered":
        points = points[random.integers(8, size=size)] + random.normal(0, 35, (size, 2))
    base = om.GeneralizedTSP(coordinates=points.round(), metric="EUC_2D", name=f"{layout}{size}")
    tour_length = om.solve(base).objective
    problems = [
        om.generate(kind, base, ratio=ratio, tour_length=tour_length)
        for ratio in ratios
        for kind in ("gen1", "gen2", "gen3")
    ]
    return [Instance(problem.name, size, problem) for problem in problems]


def town(size: int, seed: int) -> Instance:
    """Stops at crossings of a 40 by 40 street grid. A fifth of the streets are one-way.

    The two ways of a street differ by up to a fifth in time. A visit takes 2, 5 or 10 minutes.
    """
    random, streets = np.random.default_rng([size, seed]), nx.DiGraph()
    for ends in nx.grid_2d_graph(40, 40).edges:
        ways, seconds = [ends, ends[::-1]], random.uniform(20, 60)
        for way in ways if random.random() < 0.8 else [ways[random.integers(2)]]:
            streets.add_edge(*way, weight=seconds * random.uniform(0.9, 1.1))
    crossings = sorted(max(nx.strongly_connected_components(streets), key=len))
    stops = [crossings[at] for at in random.choice(len(crossings), size, replace=False)]
    drives = (nx.single_source_dijkstra_path_length(streets, stop) for stop in stops)
    problem = om.Orienteering(
        [[round(drive[stop], 1) for stop in stops] for drive in drives],
        prizes=random.integers(1, 100, size),
        budget=150 * size + 700 * math.sqrt(size),
        visit_times=60 * random.choice([2, 5, 10], size),
    )
    return Instance(f"town{size}-{seed}", size, problem)

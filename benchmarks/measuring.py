"""Times one solve, ours or a peer's, and checks its answer."""

import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import records
from instances import Instance

import opmodels as om

PEERS = ("cp-sat", "pyvrp")


@dataclass(frozen=True)
class Job:
    """``contender`` names a peer, or else labels our own solve with these ``options``."""

    instance: Instance
    limit: float
    contender: str = "opmodels"
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Measurement:
    job: Job
    proved: bool
    objective: float | None
    bound: float | None
    seconds: float
    megabytes: float | None
    maximize: bool
    faults: list[str]
    route: list[Any] | None

    @property
    def capped_seconds(self) -> float:
        return min(self.seconds, self.job.limit) if self.proved else self.job.limit

    @property
    def shortfall(self) -> float:
        """How far the route is behind the best one known, as a share of that. No route counts as 1."""
        known = self.job.instance.value
        if self.objective is None or known is None:
            return 1.0
        return (known - self.objective) / known * (1 if self.maximize else -1)

    @property
    def gap(self) -> float:
        """Between the route and the bound, as a share of the route's value."""
        return abs(self.bound / self.objective - 1) if self.objective and self.bound is not None else 1.0


def warm_up() -> None:
    """Load the libraries and the compiled kernels, which no measurement includes."""
    for file in ("town40.oplib", "districts40.gtsp", "fair30.opmvc"):
        om.solve(om.read(Path(__file__).parents[1] / "examples" / "data" / file))
    om.solve(om.Orienteering([[0, 1], [1, 0]], prizes=[1, 1], quota=2))  # The general search.
    om.solve(om.generate("top", size=20, budget=150, vehicles=2, seed=1), formulation="set-packing")


def measure(job: Job, peer_python: str) -> Measurement:
    megabytes = None
    if job.contender in PEERS:
        problem = job.instance.load()
        answer = _ask_peer(job, problem, peer_python)
    else:
        started = time.perf_counter()
        problem = job.instance.load()
        left = max(job.limit - (time.perf_counter() - started), 0.0)
        answer = om.solve(problem, time_limit=left, **job.options).to_dict()
        answer["seconds"] = time.perf_counter() - started
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Measurement(
        *(job, answer["status"] == "optimal", answer["objective"], answer["bound"], answer["seconds"]),
        *(megabytes, problem.sense == "maximize", faults(job.instance, problem, answer), answer["route"]),
    )


def faults(instance: Instance, problem: om.Problem, answer: dict[str, Any]) -> list[str]:
    """What is wrong with an answer, by the problem's rules, by the known values and by our records."""
    route = answer["route"] if answer["route"] is not None else answer.get("routes")
    objective, bound = answer["objective"], answer["bound"]
    sign, known = 1 if problem.sense == "maximize" else -1, instance.value
    found = [] if route is None else problem.violations(route)
    if route is not None and not found and problem.objective(route) != objective:
        found.append(f"the route is worth {problem.objective(route)}, not {objective}")
    if answer["status"] == "optimal" and (route is None or bound != objective):
        found.append(f"optimal is claimed with the objective {objective} and the bound {bound}")
    if objective is not None and bound is not None and sign * objective > sign * bound:
        found.append(f"the objective {objective} is beyond the bound {bound}")
    if known is not None:
        if answer["status"] == "infeasible" or (bound is not None and sign * bound < sign * known):
            found.append(f"the bound {bound} excludes the known value {known:g}")
        if instance.proved and objective is not None and sign * objective > sign * known:
            found.append(f"the objective {objective} beats the optimum {known:g}")
    if objective is not None and not instance.doubt and objective > (instance.upper_bound or math.inf):
        found.append(f"the objective {objective} beats the published bound {instance.upper_bound:g}")
    if record := records.read().get(instance.name):
        if bound is not None and bound < record.value:
            found.append(f"the bound {bound} excludes our route of {record.value}")
        if record.proved and objective is not None and objective > record.value:
            found.append(f"the objective {objective} beats our proof of {record.value}")
    return found


def _ask_peer(job: Job, problem: om.Problem, python: str) -> dict[str, Any]:
    arrays: dict[str, Any] = {"times": problem.times}
    if problem.windows is not None or problem.vehicles > 1:
        arrays = _fleet_arrays(problem)
    elif isinstance(problem, om.Orienteering):
        arrays |= {"prizes": problem.prizes, "budget": problem.budget}
        arrays["depot"] = problem.nodes.index(problem.start)
    else:
        home = {node: number for number, cluster in enumerate(problem.clusters) for node in cluster}
        arrays["cluster_of"] = [home[node] for node in problem.nodes]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "instance.npz"
        np.savez(file, **{name: np.asarray(array, dtype=np.int64) for name, array in arrays.items()})
        command = [python, Path(__file__).with_name("peers.py"), job.contender, file, str(job.limit)]
        peer = subprocess.run(command, capture_output=True, text=True)
    if peer.returncode:
        raise RuntimeError(f"{job.contender} failed; is it installed for {python}?\n{peer.stderr}")
    answer: dict[str, Any] = json.loads(peer.stdout.splitlines()[-1])
    if answer["route"] is not None:
        answer["route"] = [problem.nodes[position] for position in answer["route"]]
    if answer.get("routes") is not None:
        answer["routes"] = [[problem.nodes[position] for position in route] for route in answer["routes"]]
    return answer


def _fleet_arrays(problem: om.Problem) -> dict[str, Any]:
    """Peers count in whole numbers, so times are scaled until they are, or else rounded to five decimals.

    A leg is a visit and the travel after it. Every route leaves at 0, and ends by ``closes[end]``.
    """
    size = len(problem.nodes)
    hours = np.tile([0.0, problem.budget], (size, 1)) if problem.windows is None else problem.windows
    legs = problem.times + np.asarray(problem.visit_times)[:, None]
    times = np.column_stack((legs, hours.clip(max=problem.budget)))
    scale = next(
        (10**k for k in range(5) if np.allclose(times * 10**k, (times * 10**k).round(), 0, 1e-6)), 10**5
    )
    times = (times * scale).round()
    return {
        **{"legs": times[:, :size], "opens": times[:, size], "closes": times[:, size + 1]},
        **{"start": problem.nodes.index(problem.start), "end": problem.nodes.index(problem.end)},
        **{"prizes": problem.prizes, "vehicles": problem.vehicles},
    }

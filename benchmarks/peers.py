"""Time to 99% of the best-known cut: lqa beside the solvers that pip can install.

Every solver climbs the same ladder of budgets under each of its settings, and is credited with
its best rung. Reading the file and building the solver's model are not timed, for any of them.
"""

import csv
import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import dimod
import numpy as np
import scipy.sparse
import simulated_bifurcation
import torch
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler
from harness import Setup, print_table
from mindquantum.algorithm.qaia import LQA
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

INSTANCES = ["k2000/K2000.txt.gz", "gset/G22.txt"]
TARGET_SHARE = 0.99
# Steps, sweeps or milliseconds.
LADDER = [35, 50, 70, 100, 200, 400, 800, 1600]
# A setting is given up once a single read takes this long.
LONGEST_READ_SECONDS = 1.0


class Graph:
    def __init__(self, path: Path) -> None:
        self.path = path
        edges = np.loadtxt(path, skiprows=1, dtype=np.int32)
        size = int(edges[:, :2].max())
        first, second = edges[:, 0] - 1, edges[:, 1] - 1
        weights = edges[:, 2].astype(np.float32)
        upper = scipy.sparse.csr_matrix((weights, (first, second)), shape=(size, size))
        self.sparse = upper + upper.T
        self.dense: NDArray[np.float32] = self.sparse.toarray()
        self.is_dense = self.sparse.nnz > size * size / 4
        # The root mean square of a spin's field: the scale of couplings and temperatures.
        self.field = math.sqrt(2 * float(weights @ weights) / size)
        self.bqm = dimod.BQM.from_numpy_vectors(np.zeros(size), (first, second, weights), 0, "SPIN")

    def cuts(self, spins: NDArray[Any]) -> list[float]:
        """Scores a column of spins for each read."""
        signs = np.where(spins < 0, -1, 1).astype(np.float32)
        energies = (signs * (self.dense @ signs)).sum(axis=0, dtype=np.float64)
        return [float(self.sparse.sum() - energy) / 4 for energy in energies]

    def sample_cuts(self, samples: Any) -> list[float]:
        return self.cuts(samples.record.sample[:, np.argsort(list(samples.variables))].T)


# Runs a batch of reads at a budget, and returns their cuts and the seconds that they took.
Run = Callable[[int], tuple[list[float], float]]
Settings = Iterator[tuple[str, Run]]


def lqa(graph: Graph, setup: Setup) -> Settings:
    def run(steps: int) -> tuple[list[float], float]:
        result = setup.solve(graph.path, "--steps", steps, "--replicas", 128, "--no-polish")
        if graph.cuts(np.array([result["solution"]]).T) != [result["objective"]]:
            sys.exit("lqa reported a cut that its solution does not have")
        return result["objectives"], result["seconds"]["anneal"]

    yield "`auto`, no polish", run


def annealing(graph: Graph, _: Setup) -> Settings:
    def run(sweeps: int, **schedule: object) -> tuple[list[float], float]:
        samples = SimulatedAnnealingSampler().sample(
            graph.bqm, num_reads=8 if graph.is_dense else 64, num_sweeps=sweeps, seed=1, **schedule
        )
        return graph.sample_cuts(samples), samples.info["timing"]["sampling_ns"] / 1e9

    # Starting at the glass transition does far better than the default, much hotter, schedule.
    betas = (1 / graph.field, 5 / graph.field)
    yield f"β from {betas[0]:.2g} to {betas[1]:.2g}", partial(run, beta_range=betas)


def tabu(graph: Graph, _: Setup) -> Settings:
    def run(milliseconds: int, tenure: int) -> tuple[list[float], float]:
        samples = TabuSampler().sample(
            graph.bqm, num_reads=4, timeout=milliseconds, tenure=tenure, seed=1
        )
        # The sampler reports no time, so it is charged only the search time that it was given.
        return graph.sample_cuts(samples), 4 * milliseconds / 1e3

    yield "tenure 20", partial(run, tenure=20)


def bifurcation(graph: Graph, _: Setup) -> Settings:
    ising = simulated_bifurcation.core.Ising(-graph.dense, dtype=torch.float32)

    def run(steps: int, mode: str, time_step: float) -> tuple[list[float], float]:
        # The slope makes the pressure rise over exactly the given steps.
        simulated_bifurcation.set_env(time_step=time_step, pressure_slope=1 / (time_step * steps))
        torch.manual_seed(1)
        start = time.perf_counter()
        spins = ising.minimize(
            agents=32, max_steps=steps, mode=mode, early_stopping=False, verbose=False
        )
        seconds = time.perf_counter() - start
        return graph.cuts(spins.numpy()), seconds

    # Of 0.25, 0.5, 0.75 and 1, this time step gives the best cuts on K2000.
    for mode in ["ballistic", "discrete"]:
        yield f"{mode}, Δt 0.75", partial(run, mode=mode, time_step=0.75)


def qaia(graph: Graph, _: Setup) -> Settings:
    def run(steps: int, gamma: float, step_size: float) -> tuple[list[float], float]:
        start_state = np.random.default_rng(1).uniform(-0.1, 0.1, (len(graph.dense), 32))
        solver = LQA(
            -graph.sparse,
            x=start_state.astype(np.float32),
            n_iter=steps,
            batch_size=32,
            gamma=gamma,
            dt=step_size,
        )
        if graph.is_dense:
            # It always stores J as a sparse matrix, which would slow it down several times here.
            solver.J = -graph.dense
        start = time.perf_counter()
        solver.update()
        seconds = time.perf_counter() - start
        return graph.cuts(solver.x), seconds

    # On K2000 the first is the package's default, which is the paper's setting.
    for strength, step_size in [(4.5, 1.0), (2.2, 2.0)]:
        gamma = round(strength / graph.field, 2)
        yield f"γ {gamma}, step {step_size}", partial(run, gamma=gamma, step_size=step_size)


SOLVERS = {
    "lqa": lqa,
    "dwave-samplers annealing": annealing,
    "dwave-samplers tabu": tabu,
    "simulated-bifurcation": bifurcation,
    "mindquantum qaia LQA": qaia,
}


@dataclass(frozen=True)
class Rung:
    settings: str
    budget: int
    hits: int
    reads: int
    read_seconds: float
    mean_cut: float

    @property
    def time_to_target(self) -> float:
        """Seconds for a 99% chance of one hit."""
        if self.hits in (0, self.reads):
            return self.read_seconds if self.hits else math.inf
        return self.read_seconds * max(1, math.log(0.01) / math.log(1 - self.hits / self.reads))


def best_rung(settings: Settings, target: float) -> Rung:
    rungs: list[Rung] = []
    for name, run in settings:
        for budget in LADDER:
            cuts, seconds = run(budget)
            hits = sum(cut >= target for cut in cuts)
            rung = Rung(name, budget, hits, len(cuts), seconds / len(cuts), float(np.mean(cuts)))
            rungs.append(rung)
            print(rung, file=sys.stderr)
            # The next rung takes 1.4 to 2 times as long, so it could hardly beat the best so far.
            fastest = min(rung.time_to_target for rung in rungs)
            if 1.4 * rung.read_seconds > min(fastest, LONGEST_READ_SECONDS):
                break
    return min(rungs, key=lambda rung: (rung.time_to_target, -rung.mean_cut))


def compare(setup: Setup, instance: str, target: int) -> Iterator[list[object]]:
    graph = Graph(setup.data(instance))
    ours = math.nan
    for name, solver in SOLVERS.items():
        rung = best_rung(solver(graph, setup), target)
        seconds = rung.time_to_target
        ours = seconds if solver is lqa else ours
        verdict = [f"{seconds * 1e3:.3g} ms", f"{seconds / ours:.1f}"]
        yield [
            name,
            rung.settings,
            rung.budget,
            f"{rung.hits}/{rung.reads}",
            *(verdict if rung.hits else [f"no hit in {rung.read_seconds * 1e3:.0f} ms", ""]),
        ]


def main() -> None:
    setup = Setup.from_arguments(__doc__)
    with setup.data("best-known.tsv").open() as table:
        best = {row["path"]: row["best_value"] for row in csv.DictReader(table, delimiter="\t")}
    torch.set_num_threads(setup.threads)
    with threadpool_limits(setup.threads):
        for instance in INSTANCES:
            target = math.ceil(TARGET_SHARE * float(best[instance]))
            header = [f"{instance}, cut {target}", "Best settings", "Budget", "Hits", "Time"]
            print_table([*header, "÷ lqa"], compare(setup, instance, target))


if __name__ == "__main__":
    main()

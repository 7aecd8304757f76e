"""The simulator's speed beside NumPy's bare matrix product, its load time and its memory."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import Setup, output_of, print_table
from threadpoolctl import threadpool_info, threadpool_limits

REPLICAS = 128
# The fastest of several runs is the one least disturbed by other work on the machine.
REPEATS = 3
SPARSE_NODES = 20_000

# A child's peak memory starts from its parent's, so a bare interpreter is put between the two.
MEASURE_CHILD = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def numpy_rate(size: int) -> float:
    """Replica-steps per second if a step were nothing but the f32 product."""
    random = np.random.default_rng(1)
    couplings = random.choice([-1, 1], (size, size)).astype(np.float32)
    state = random.uniform(-1, 1, (size, REPLICAS)).astype(np.float32)
    fields = np.empty_like(state)
    times = []
    for _ in range(20 * REPEATS):
        start = time.perf_counter()
        np.matmul(couplings, state, out=fields)
        times.append(time.perf_counter() - start)
    return REPLICAS / min(times)


def lqa_rate(setup: Setup, path: Path, replicas: int, steps: int) -> float:
    flags = ["--replicas", replicas, "--steps", steps, "--no-polish"]
    seconds: float = min(setup.solve(path, *flags)["seconds"]["anneal"] for _ in range(REPEATS))
    return replicas * steps / seconds


def throughput(setup: Setup) -> Iterator[list[str]]:
    with threadpool_limits(setup.threads):
        baseline = numpy_rate(2000)
    kernel = ", ".join(str(library.get("architecture")) for library in threadpool_info())
    yield [f"NumPy f32 matmul ({kernel})", f"{baseline:,.0f}", "1"]
    for steps in [200, 1000]:
        rate = lqa_rate(setup, setup.data("k2000/K2000.txt.gz"), REPLICAS, steps)
        yield [f"lqa, {steps} steps", f"{rate:,.0f}", f"{rate / baseline:.1f}"]


def footprints(setup: Setup) -> Iterator[list[str]]:
    runs = [("k2000/K2000.txt.gz", ["--replicas", str(REPLICAS)]), ("gset/G81.txt", [])]
    for name, flags in runs:
        command = setup.solve_command(setup.data(name), *flags)
        result, kibibytes = output_of([sys.executable, "-c", MEASURE_CHILD, *command]).splitlines()
        seconds = json.loads(result)["seconds"]
        yield [
            " ".join([name, *flags]),
            *(f"{seconds[phase]:.2f} s" for phase in ["load", "prepare", "anneal"]),
            f"{int(kibibytes) * 1024 / 1e6:.0f} MB",
        ]


def write_random_graph(path: Path, edges: int) -> None:
    random = np.random.default_rng(edges)
    ends = np.sort(random.integers(1, SPARSE_NODES + 1, (2 * edges, 2)), axis=1)
    ends = random.permutation(np.unique(ends[ends[:, 0] < ends[:, 1]], axis=0))[:edges]
    table = np.column_stack([ends, random.choice([-1, 1], edges)])
    np.savetxt(path, table, fmt="%d", header=f"{SPARSE_NODES} {edges}", comments="")


def scaling(setup: Setup) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        for edges in [40_000, 160_000, 640_000, 2_560_000]:
            write_random_graph(path, edges)
            seconds = 1 / lqa_rate(setup, path, 16 * setup.threads, 100)
            yield [f"{edges:,}", f"{seconds * 1e6:.0f} µs", f"{seconds * 1e9 / edges:.2f} ns"]


def main() -> None:
    setup = Setup.from_arguments(__doc__)
    print_table([f"K2000, {REPLICAS} replicas", "Replica-steps/s", "÷ NumPy"], throughput(setup))
    print_table(["lqa solve", "Load", "Prepare", "Anneal", "Peak memory"], footprints(setup))
    print_table([f"Edges on {SPARSE_NODES:,} nodes", "Replica-step", "Per edge"], scaling(setup))


if __name__ == "__main__":
    main()

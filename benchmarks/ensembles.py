"""Checks that `lqa generate` draws from the same planted ensembles as the package chook.

Their optima, spectra and mean couplings are compared by Welch's test.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.stats
from chook import wrappers
from chook.planters import tile_planting, wishart_planting
from harness import Setup, output_of, print_table
from numpy.typing import NDArray

SAMPLES = 60
SIDE = 12
WISHART_SPINS = 60
# With about 40 comparisons, equal ensembles fail once in 250 runs.
LEAST_P_VALUE = 1e-4

Bonds = Iterable[tuple[Any, Any, Any]]


def restore_scipy_aliases() -> None:
    """chook calls NumPy through names that SciPy no longer exports."""
    aliases = SimpleNamespace(**vars(np), rand=np.random.rand, randn=np.random.randn)
    aliases.random = np.random
    tile_planting.sp = wishart_planting.sp = aliases


def statistics(bonds: Bonds, optimum: float, size: int) -> dict[str, float]:
    couplings: NDArray[np.float64] = np.zeros((size, size))
    for i, j, weight in bonds:
        couplings[int(i), int(j)] = couplings[int(j), int(i)] = float(weight)
    eigenvalues = np.linalg.eigvalsh(couplings)
    return {
        "optimum per spin": optimum / size,
        "mean J": float(couplings.sum()) / size,
        "lowest eigenvalue": float(eigenvalues[0]),
        "highest eigenvalue": float(eigenvalues[-1]),
        # The k-th moment sums the products of couplings around loops of length k.
        **{f"moment {k}": round(float(np.mean(eigenvalues**k)), 9) for k in (2, 3, 4, 6)},
    }


def generated(setup: Setup, arguments: list[object], seed: int) -> tuple[Bonds, float]:
    lines = output_of(setup.command("generate", *arguments, "--seed", seed)).splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    (optimum,) = (line.split(":")[1] for line in lines if line.startswith("# planted optimum"))
    return [(i, j, weight) for i, j, weight in rows], float(optimum)


def compare(
    setup: Setup, arguments: list[object], size: int, chook: Callable[[], tuple[Bonds, float]]
) -> bool:
    ours = [statistics(*generated(setup, arguments, seed), size) for seed in range(SAMPLES)]
    theirs = [statistics(*chook(), size) for _ in range(SAMPLES)]
    rows = []
    agree = True
    for name in ours[0]:
        a, b = (np.array([sample[name] for sample in side]) for side in (ours, theirs))
        if np.ptp(a) == 0 and np.ptp(b) == 0:
            p_value = float(a[0] == b[0])
        else:
            p_value = scipy.stats.ttest_ind(a, b, equal_var=False).pvalue
        agree &= bool(p_value >= LEAST_P_VALUE)
        rows.append([name, f"{a.mean():.4f}", f"{b.mean():.4f}", f"{p_value:.3f}"])
    print_table([" ".join(map(str, arguments)), "lqa", "chook", "p"], rows)
    return agree


def main() -> None:
    setup = Setup.from_arguments(__doc__)
    restore_scipy_aliases()
    np.random.seed(1)
    verdicts = []
    for c3 in [0.0, 0.4, 1.0]:
        chook = partial(wrappers.tile_planting_wrapper, SIDE, 2, [0, 1 - c3, c3])
        verdicts.append(compare(setup, ["tile", "--side", SIDE, "--c3", c3], SIDE**2, chook))
    for alpha in [0.2, 0.8]:
        columns = round(alpha * WISHART_SPINS)
        chook = partial(wrappers.wishart_planting_wrapper, WISHART_SPINS, columns)
        arguments: list[object] = ["wishart", "--spins", WISHART_SPINS, "--alpha", alpha]
        verdicts.append(compare(setup, arguments, WISHART_SPINS, chook))
    if not all(verdicts):
        sys.exit(f"the ensembles differ: some p is below {LEAST_P_VALUE}")
    print("\nThe ensembles agree.")


if __name__ == "__main__":
    main()

"""Split a mesh between two processors: equal halves, with as few links between them as possible.

The mesh is a grid of 8 by 12 cells, so the best split cuts 8 links.
"""

import itertools

import dimod
import lqa

Cell = tuple[int, int]
Link = tuple[Cell, Cell]


def grid(rows: int, columns: int) -> list[Link]:
    cells = list(itertools.product(range(rows), range(columns)))
    right = [((r, c), (r, c + 1)) for r, c in cells if c + 1 < columns]
    down = [((r, c), (r + 1, c)) for r, c in cells if r + 1 < rows]
    return right + down


def bisect(links: list[Link], imbalance_cost: float = 0.25) -> dict[Cell, int]:
    """The side, -1 or 1, of each cell."""
    bqm = dimod.BinaryQuadraticModel("SPIN")
    for a, b in links:
        # (1 − ab) / 2 is 1 where the link is cut, and 0 where it is not.
        bqm.add_quadratic(a, b, -0.5)
        bqm.offset += 0.5
    # The sides add up to zero when the halves are equal; this adds imbalance_cost × (Σs / 2)².
    bqm.add_linear_equality_constraint([(cell, 0.5) for cell in bqm.variables], imbalance_cost, 0)
    best = lqa.LqaSampler().sample(bqm, seed=1).first
    return {cell: int(side) for cell, side in best.sample.items()}


def main(rows: int = 8, columns: int = 12) -> None:
    links = grid(rows, columns)
    side = bisect(links)
    for r in range(rows):
        print("".join("A" if side[r, c] == side[0, 0] else "b" for c in range(columns)))
    half = sum(value == 1 for value in side.values())
    cut = sum(side[a] != side[b] for a, b in links)
    print(f"halves of {half} and {len(side) - half} cells, {cut} links cut")


if __name__ == "__main__":
    main()

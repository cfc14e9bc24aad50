"""Best-first search on the 8-puzzle, beside an A* written by hand. Both use the example's estimate."""

import runpy
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from time import process_time

from benchmarks.harness import ROOT, table
from funlog import ApplyRule, derivations, to_python

EXAMPLE = runpy.run_path(str(ROOT / "examples" / "puzzle.py"))
GOAL = (1, 2, 3, 4, 5, 6, 7, 8, 0)
BOARDS = [(7, 2, 4, 5, 0, 6, 8, 3, 1), (8, 6, 7, 2, 5, 4, 3, 0, 1)]
NEIGHBOURS = [[j for j in range(9) if abs(i // 3 - j // 3) + abs(i % 3 - j % 3) == 1] for i in range(9)]


def by_hand(start: tuple[int, ...]) -> int:
    distance, arrivals = EXAMPLE["distance"], count()
    waiting, cheapest = [(0, 0, 0, start)], {start: 0}
    while True:
        _, _, moves, board = heappop(waiting)
        if board == GOAL:
            return moves
        gap = board.index(0)
        for place in NEIGHBOURS[gap]:
            tiles = list(board)
            tiles[gap], tiles[place] = tiles[place], 0
            if moves + 1 < cheapest.get(after := tuple(tiles), moves + 2):
                cheapest[after] = moves + 1
                heappush(waiting, (moves + 1 + distance(after), next(arrivals), moves + 1, after))


def least_time(job: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = process_time()
        job()
        times.append(process_time() - start)
    return min(times)


def row(board: tuple[int, ...]) -> list[object]:
    solve, options = EXAMPLE["solve"], EXAMPLE["A_STAR"]
    moves = by_hand(board)
    assert to_python(ApplyRule(board, solve, **options)) == list(GOAL)
    assert len(next(derivations(board, solve, **options)).steps) == moves
    theirs = least_time(lambda: by_hand(board))
    ours = least_time(lambda: ApplyRule(board, solve, **options))
    recorded = least_time(lambda: next(derivations(board, solve, **options)))
    return [moves, 1000 * theirs, ours / theirs, recorded / theirs]


def run() -> None:
    table(["moves", "by hand, ms", "`ApplyRule` / by hand", "`derivations` / by hand"], map(row, BOARDS))

"""The 8-puzzle by A*: four rules say how the gap (0) moves, and an estimate says which board to look at next."""

from funlog import Test, Until, derivations, strategy

move = strategy(
    [
        "[p___, 0, x_, q___] /; Mod(Length([p]), 3) < 2 :> [p, x, 0, q]",
        "[p___, x_, 0, q___] /; Mod(Length([p]), 3) < 2 :> [p, 0, x, q]",
        "[p___, 0, a_, b_, x_, q___] :> [p, x, a, b, 0, q]",
        "[p___, x_, a_, b_, 0, q___] :> [p, 0, a, b, x, q]",
    ]
)
solve = Until(Test("[1, 2, 3, 4, 5, 6, 7, 8, 0] :> solved"), move)


def distance(board):
    """How far the tiles are from home. It is never more than the moves left, so the first solution is a shortest."""
    tiles = ((place, int(tile) - 1) for place, tile in enumerate(board))
    return sum(abs(place // 3 - home // 3) + abs(place % 3 - home % 3) for place, home in tiles if home >= 0)


A_STAR = {"search": "best", "cost": distance, "step_cost": lambda before, after: 1}

if __name__ == "__main__":
    path = next(derivations([7, 2, 4, 5, 0, 6, 8, 3, 1], solve, **A_STAR))
    for step in path.steps:
        print(step.after)
    print(len(path.steps), "moves")

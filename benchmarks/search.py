"""Search with sequence variables, beside Maude's strategy language and MatchPy."""

from math import factorial

from benchmarks.harness import funlog, maude, python, table

PERM = "[x___, m_, y___, n_, z___] /; m > n :> [x, n, y, m, z]"
SWAP = "[x___, m_, n_, z___] :> [x, n, m, z]"

MAUDE_MODULE = """
mod ORDERS is protecting LIST{Int} . sort Row .
  op [_] : List{Int} -> Row .
  vars X Y Z : List{Int} . vars M N : Int .
  crl [perm] : [X M Y N Z] => [X N Y M Z] if M > N .
  rl [swap] : [X M N Z] => [X N M Z] .
endm
"""

MATCHPY_PRELUDE = """
from matchpy import Arity, CustomConstraint, Operation, Pattern, Symbol, Wildcard, match
Row = Operation.new("Row", Arity.variadic)
class Item(Symbol):
    def __init__(self, value):
        super().__init__(str(value))
        self.value = value
x, y, z, m, n = *map(Wildcard.star, "xyz"), *map(Wildcard.dot, "mn")
"""
MATCHPY_SORT = """
pattern = Pattern(Row(x, m, y, n, z), CustomConstraint(lambda m, n: m.value > n.value))
row = Row(*map(Item, range({size}, 0, -1)))
while found := next(iter(match(row, pattern)), None):
    row = Row(*found["x"], found["n"], *found["y"], found["m"], *found["z"])
print([item.value for item in row])
"""
MATCHPY_ORDERS = """
pattern = Pattern(Row(x, m, n, z))
waiting = [Row(*map(Item, range({size})))]
seen = set(waiting)
while waiting:
    print(row := waiting.pop())
    for found in match(row, pattern):
        if (swapped := Row(*found["x"], found["n"], found["m"], *found["z"])) not in seen:
            seen.add(swapped)
            waiting.append(swapped)
"""


def row_of(items: range) -> str:
    return f"[{' '.join(map(str, items))}]"


def sorting(size: int) -> list[object]:
    items = range(size, 0, -1)
    ours = funlog("apply", f"Repeat({PERM}, Id)", list(items))
    # Not srewrite: being fair, it would visit most of the 60! orders before it reached the sorted one.
    peer = maude(f"{MAUDE_MODULE} dsrewrite [1] {row_of(items)} using perm ! .")
    matchpy = python(MATCHPY_PRELUDE + MATCHPY_SORT.format(size=size))
    assert ours.output == matchpy.output == f"{sorted(items)}\n"
    assert row_of(items[::-1]) in peer.output
    return [
        f"sort {size} reversed integers",
        ours.seconds,
        peer.seconds / ours.seconds,
        "",
        matchpy.seconds / ours.seconds,
    ]


def orders(size: int) -> list[object]:
    ours = funlog("apply", f"Until(Id, {SWAP})", list(range(size)), "--all")
    peers = [maude(f"{MAUDE_MODULE} {name} {row_of(range(size))} using swap * .") for name in ("dsrewrite", "srewrite")]
    matchpy = python(MATCHPY_PRELUDE + MATCHPY_ORDERS.format(size=size))
    counts = {ours.output.count("\n"), matchpy.output.count("\n"), *(peer.output.count("Solution") for peer in peers)}
    assert counts == {factorial(size)}
    return [f"all orders of {size} items", ours.seconds, *(peer.seconds / ours.seconds for peer in [*peers, matchpy])]


def run() -> None:
    header = ["", "FunLog, s", "`dsrewrite` / FunLog", "`srewrite` / FunLog", "MatchPy / FunLog"]
    table(header, (job(size) for job, size in [(sorting, 60), (orders, 8)]))

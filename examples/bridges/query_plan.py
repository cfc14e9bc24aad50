"""Optimises a query plan made of dataclasses: filters move down to the table that has their column."""

from dataclasses import dataclass

from funlog import Innermost
from funlog.bridges import rewrite


@dataclass
class Scan:
    table: str
    columns: list[str]


@dataclass
class Filter:
    column: str
    value: object
    source: "Plan"


@dataclass
class Join:
    left: "Plan"
    right: "Plan"


Plan = Scan | Filter | Join

PUSH_DOWN = [
    "Filter(c_, v_, Join(a: _<Scan(columns=[___, c_, ___])>, b_)) :> Join(Filter(c, v, a), b)",
    "Filter(c_, v_, Join(a_, b: _<Scan(columns=[___, c_, ___])>)) :> Join(a, Filter(c, v, b))",
]

if __name__ == "__main__":
    tables = Join(Scan("users", ["id", "city"]), Scan("orders", ["user", "paid"]))
    plan = Filter("city", "Linz", Filter("paid", True, tables))
    better = rewrite(plan, Innermost(PUSH_DOWN))
    print(better.left)
    print(better.right)

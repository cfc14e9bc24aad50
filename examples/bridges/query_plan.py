"""Optimises a query plan made of dataclasses: filters move down to the table that has their column."""

from dataclasses import dataclass

from funlog import ApplyRule, DeclareRule, Innermost
from funlog.bridges import from_dataclass, to_dataclass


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

PUSH_DOWN = DeclareRule(
    [
        "Filter(c_, v_, Join(a: _<Scan(_, [___, c_, ___])>, b_)) :> Join(Filter(c, v, a), b)",
        "Filter(c_, v_, Join(a_, b: _<Scan(_, [___, c_, ___])>)) :> Join(a, Filter(c, v, b))",
    ]
)

if __name__ == "__main__":
    tables = Join(Scan("users", ["id", "city"]), Scan("orders", ["user", "paid"]))
    plan = Filter("city", "Linz", Filter("paid", True, tables))
    better = to_dataclass(ApplyRule(from_dataclass(plan), Innermost(PUSH_DOWN)), [Scan, Filter, Join])
    print(better.left)
    print(better.right)

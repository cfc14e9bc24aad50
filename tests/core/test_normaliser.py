"""Long compiled runs against Python's own answers: loops, trampolines, drafts, and the memo going on and off."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funlog import ApplyRule, DeclareRule, Program, load
from tests.support import ROOT

each_way = pytest.mark.parametrize(
    ("strategy", "memo"), [("Innermost(rules)", True), ("Innermost(rules)", False), ("NF(RWRule(rules))", True)]
)


def program(name):
    return load(ROOT / "benchmarks" / "programs" / f"{name}.rec", program=Program())


def binary(number):
    bits = f"{number:b}"[::-1]
    return "".join("oi"[int(bit)] + "(" for bit in bits) + "z" + ")" * len(bits)


@each_way
@settings(max_examples=8)
@given(left=st.integers(1, 2**400), right=st.integers(1, 2**400))
def test_binary_products(strategy, memo, left, right):
    found = ApplyRule(f"mul({binary(left)}, {binary(right)})", strategy, program=program("binary"), memo=memo)
    assert str(found) == binary(left * right)


@each_way
def test_an_interpreter(strategy, memo):
    body = "both(assign(counter, sum(read(counter), number(i(z)))), assign(total, sum(read(total), read(counter))))"
    text = f"get(total, run(until(read(counter), number({binary(3000)}), {body}), nothing))"
    assert str(ApplyRule(text, strategy, program=program("interpreter"), memo=memo)) == binary(sum(range(3001)))


@each_way
def test_loops_that_join(strategy, memo):
    DeclareRule(
        [
            "total(0, sum_) :> sum",
            "total(n_, sum_Integer) :> add(n - 1, sum, turns(n))",
            "add(n_, a_, b_) :> total(n, a + b)",
            "turns(n_) :> count(n, 0)",
            "count(1, k_) :> k",
            "count(n_, k_) :> If(Mod(n, 2) == 0, count(n / 2, k + 1), count(3 * n + 1, k + 1))",
        ],
        "rules",
    )

    def turns(n):
        return 0 if n == 1 else 1 + turns(3 * n + 1 if n % 2 else n // 2)

    assert int(ApplyRule("total(1000, 0)", strategy, memo=memo)) == sum(map(turns, range(1, 1001)))

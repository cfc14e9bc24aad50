"""The laws in the combinators' docstrings, and the engine against the definitions written as naive generators."""

import re
from itertools import islice, product

import pytest
from hypothesis import assume, given, settings

import funlog as fl
from funlog import ApplyRuleList, Compound, strategy, term
from tests.core.generators import random_strategy, random_term, seeds

LAWS = [
    ("Id >> A", "A"),
    ("A >> Id", "A"),
    ("Fail | A", "A | Fail"),
    ("Fail >> A", "Fail"),
    ("(A | B) >> C", "A >> C | B >> C"),
    ("Repeat(A, B)", "A >> Repeat(A, B) | B"),
    ("Until(B, A)", "B | A >> Until(B, A)"),
    ("Repeat(A, B)", "Rec(x, A >> x | B)"),
    ("NF(A)", "NFQ(A) | A >> NF(A)"),
    ("IfThenElse(C, A, B)", "C >> A | NFQ(C) >> B"),
    ("OrElse(A, B)", "A | NFQ(A) >> B"),
    ("Try(A)", "OrElse(A, Id)"),
    ("Once(Once(A))", "Once(A)"),
    ("Test(A)", "NFQ(NFQ(A))"),
    ("All(Id)", "Id"),
    ("Some(A)", "Test(One(A)) >> All(Try(A))"),
    ("At([0, 1], A)", "At(0, At(1, A))"),
    ("RWRule(A)", "Rec(x, One(x) | A)"),
    ('RWRule(A, traversal="LeftmostOut")', "Rec(x, A | One(x))"),
    ("TopDown(A)", "A >> All(TopDown(A))"),
    ("BottomUp(A)", "All(BottomUp(A)) >> A"),
    ("Exhaust(A)", "Once(NF(A))"),
    ("Innermost(A)", "Once(NF(RWRule(A)))"),
]


class TooLong(Exception):
    pass


class Naive:
    """Each combinator as its defining equation, with no pruning. Only single rules are left to the product."""

    def __init__(self):
        self.fuel = 600

    def __call__(self, s, t):
        self.fuel -= 1
        if self.fuel < 0:
            raise TooLong
        match s:
            case fl.Choice(operands=operands):
                for operand in operands:
                    yield from self(operand, t)
            case fl.Compose(operands=(first, *rest)):
                for u in self(first, t):
                    yield from self(fl.Compose(*rest), u) if rest else [u]
            case fl.Repeat(step=a, finish=b):
                yield from self(a >> s | b, t)
            case fl.Until(step=a, finish=b):
                yield from self(b | a >> s, t)
            case fl.NF(step=a):
                yield from self(fl.NFQ(a) | a >> s, t)
            case fl.NFQ(step=a) | fl.Test(step=a):
                yield from [t] * (bool(self.first(a, t)) == isinstance(s, fl.Test))
            case fl.Once(step=a):
                yield from self.first(a, t)
            case fl.IfThenElse(condition=c, then=a, otherwise=b):
                yield from self(c >> a if self.first(c, t) else b, t)
            case fl.OrElse(first=a, second=b):
                yield from self(fl.IfThenElse(a, fl.Id, b), t)
            case fl.Try(step=a):
                yield from self(fl.OrElse(a, fl.Id), t)
            case fl.Exhaust(step=a):
                yield from self(fl.IfThenElse(fl.Once(a), s, fl.Id), t)
            case fl.Innermost(step=a) | fl.Outermost(step=a):
                order = "LeftmostIn" if isinstance(s, fl.Innermost) else "LeftmostOut"
                yield from self(fl.Exhaust(fl.RWRule(a, traversal=order)), t)
            case fl.TopDown(step=a):
                yield from self(a >> fl.All(s), t)
            case fl.BottomUp(step=a):
                yield from self(fl.All(s) >> a, t)
            case fl.Rec():
                yield from self(s.definition(), t)
            case fl.RWRule(step=a):
                below = fl.Fail if t.head in s.prohibit else fl.One(s)
                yield from self(below | a if s.traversal == "LeftmostIn" else a | below, t)
            case fl.All(step=a):
                rows = product(*[list(self(a, u)) for u in t.args])
                yield from (Compound(t.head, row) for row in rows) if t.args else [t]
            case fl.Some(step=a):
                yield from self(fl.Test(fl.One(a)) >> fl.All(fl.Try(a)), t)
            case fl.One(step=a):
                yield from self(fl.Choice(*[fl.At(i, a) for i in range(len(t.args))]), t)
            case fl.At(path=(i,), step=a):
                for u in self(a, t.args[i]) if i < len(t.args) else ():
                    yield Compound(t.head, [*t.args[:i], u, *t.args[i + 1 :]])
            case _:
                yield from ApplyRuleList(t, s, distinct=False, compiled=False, max_steps=500)

    def first(self, s, t):
        return list(islice(self(s, t), 1))


def naive_results(subject, text):
    try:
        found = list(islice(Naive()(strategy(text), term(subject)), 500))
    except (TooLong, RecursionError, fl.FunLogError):
        found = None
    assume(found is not None and len(found) < 500)
    return found


@pytest.mark.parametrize(("left", "right"), LAWS)
@settings(max_examples=settings.default.max_examples // 4)
@given(rng=seeds)
def test_law(left, right, rng):
    subject = random_term(rng)
    parts = {name: random_strategy(rng, subject, 1) for name in "ABC"}
    sides = [re.sub(r"\b[ABC]\b", lambda name: f"({parts[name[0]]})", side) for side in (left, right)]
    for side in sides:
        naive_results(subject, side)  # drops the example unless the plain unfolding ends
    one, other = (ApplyRuleList(subject, side) for side in sides)
    assert one == other


@settings(max_examples=3 * settings.default.max_examples)
@given(seeds)
def test_results_are_those_of_the_plain_unfolding(rng):
    subject = random_term(rng)
    text = random_strategy(rng, subject, 3)
    expected = naive_results(subject, text)
    assert ApplyRuleList(subject, text, distinct=False) == expected
    assert ApplyRuleList(subject, text) == list(dict.fromkeys(expected))
    assert set(ApplyRuleList(subject, text, search="breadth")) == set(expected)
    assert sorted(map(str, ApplyRuleList(subject, text, search="breadth", distinct=False))) == sorted(
        map(str, expected)
    )

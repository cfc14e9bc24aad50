"""Compiled rewriting under flat and orderless symbols: what it costs, and the places where the order of steps shows."""

import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings

from funlog import ApplyRule, DeclareRule, LimitExceeded, Program, Stats, Symbol, term
from funlog.resources.budget import Budget
from funlog.terms import compound, integer, sort_key
from funlog.terms.bags import Bag, counted
from funlog.terms.views import part
from funlog.terms.wide import bag_compound
from tests.core.generators import narrow_terms_as_wide, outcome, seeds

LIKE_TERMS = "j_Number. * t_ + k_Number. * t_ :> (j + k) * t"


def algebra(*rules):
    program = Program(include=["algebra"])
    DeclareRule(list(rules), "r", program=program)
    return program


def both_ways(subject, strategy, program):
    plain = outcome(subject, strategy, program=program, compiled=False)
    assert outcome(subject, strategy, program=program) == plain
    assert outcome(subject, strategy, program=program, memo=False) == plain
    return [str(result) for result in plain[0]] if plain[1] == "done" else plain[1]


def test_an_argument_joins_its_flat_parent_before_rules_see_it_alone():
    program = algebra("f(x_) :> x + b", "a + b :> c")
    assert both_ways("g(f(a))", "Innermost(r)", program) == ["g(c)"]
    assert both_ways("f(a) + d", "Innermost(r)", program) == ["Plus(a, b, d)"]


@pytest.mark.parametrize(("one", "expected"), [("early", "Plus(a, b, d)"), ("zlate", "c + d")])
def test_the_time_of_a_collapse_decides_what_the_rules_see(one, expected):
    """The factor that sorts first is worked on first."""
    program = algebra(f"{one}(_) :> 1", "f(x_) :> x + b", "a + b :> c", f"go(x_) :> d + {one}(x) * f(x)")
    assert both_ways("go(a)", "Innermost(r)", program) == [expected]
    assert both_ways(f"d + {one}(a) * f(a)", "Innermost(r)", program) == [expected]


def test_of_two_errors_the_plain_engines_comes():
    """After one step `z(0)` sorts last, so `g(0)` has its turn."""
    program = algebra("f(x_) :> z(x)", "z(x_) :> 1 / x", "g(x_) :> 10.0 ^ 400 + x")
    assert "too large" in both_ways("f(0) + g(0)", "Innermost(r)", program)


def test_part_of_a_normal_sum_is_normalised_again():
    program = algebra("a + b :> c", "drop(d + x_) :> g(x)")
    assert both_ways("drop(a + b + d)", "Innermost(r)", program) == ["g(c)"]


def test_a_collapse_at_the_root_rewrites_a_term_without_the_head():
    program = algebra("sin(x_) * k_Number. :> s(k, x)", "0 * r___ :> 0")
    assert both_ways("[sin(a), 2 * sin(b), 0, 0 * a]", "Innermost(r)", program) == ["[s(1, a), 2 * s(1, b), 0, 0]"]


@pytest.fixture
def work(monkeypatch):
    """The items that runs are charged for."""
    total, charge = Counter(), Budget.charge

    def counting(budget, items):
        total["items"] += items
        charge(budget, items)

    monkeypatch.setattr(Budget, "charge", counting)
    return total


@pytest.mark.parametrize(
    ("rule", "strategy"),
    [
        (LIKE_TERMS, "Innermost(Extended(r) | Compute)"),
        (LIKE_TERMS, "NF(RWRule(r, extension=True))"),
        (LIKE_TERMS, "Outermost(Extended(r))"),
        (LIKE_TERMS, "Innermost(Extended(r) | (x_ /; x == never :> 0))"),
        ("j_Number * t_ + k_Number * t_ + r___ :> (j + k) * t + r", "Exhaust(r)"),
        ("j_Number * s_ + k_Number * t_ + r_. /; s == t :> (j + k) * t + r", "NF(r)"),
        ("j_Number * t_ + k_Number * t_ :> s * t where s_ := Id @ j + k", "Innermost(Extended(r))"),
    ],
)
def test_a_step_costs_no_more_in_a_longer_sum(rule, strategy, work):
    program, costs = algebra(rule), []
    for size in (200, 800):
        subject = term(" + ".join(f"{k} * v({n})" for n in range(size) for k in (2, 3)), program=program)
        expected = term(" + ".join(f"5 * v({n})" for n in range(size)), program=program)
        work.clear()
        assert ApplyRule(subject, strategy, program=program) is expected
        costs.append(work["items"])
    assert costs[1] < 7 * costs[0]


def test_a_map_agrees_with_a_dict_while_an_old_version_is_still_read():
    program = Program(orderless=["map"])
    rules = [
        "put(k_, v_, map(kv(k_, _), r___)) :> map(kv(k, v), r)",
        "put(k_, v_, map(r___)) :> map(kv(k, v), r)",
        "get(k_, map(kv(k_, v_), ___)) :> v",
        "loop(0, _, new_) :> new",
        "loop(n_, old_, new_) :> loop(n - 1, old, put(Mod(n * n, 307), get(Mod(n, 100), old), new))",
        "start(m_) :> loop(1500, m, m)",
    ]
    DeclareRule(rules, "r", program=program)
    old = {key: -key for key in range(100)}
    new = old | {n * n % 307: old[n % 100] for n in range(1500, 0, -1)}
    before, after = (f"map({', '.join(f'kv({key}, {value})' for key, value in pairs.items())})" for pairs in (old, new))
    assert ApplyRule(f"start({before})", "Innermost(r)", program=program) is term(after, program=program)


@settings(max_examples=settings.default.max_examples // 2)
@given(seeds)
def test_a_step_that_is_repeated_at_once_ends_where_single_steps_do(rng):
    program, kinds = Program(flat=["m"], orderless=["m"]), "abcde"
    sides = [(rng.choices(kinds, k=(size := rng.randint(1, 2))), rng.choices(kinds, k=size - 1)) for _ in range(3)]
    DeclareRule(
        [f"m({', '.join(left)}, r___) :> m({', '.join([*right, 'r'])})" for left, right in sides], "r", program=program
    )
    subject = f"m({', '.join(kind for kind in kinds for _ in range(rng.choice([0, 1, 2, 7, 20])))})"
    with narrow_terms_as_wide():
        found = ApplyRule(subject, "Innermost(r)", program=program)
    assert found is ApplyRule(subject, "Innermost(r)", program=program, compiled=False)


def test_equal_terms_are_counted_and_not_written_out():
    program, stats = algebra(LIKE_TERMS, "twice(0) :> x", "twice(n_) :> twice(n - 1) + twice(n - 1)"), Stats()
    assert str(ApplyRule("twice(20)", "Innermost(Extended(r))", program=program, stats=stats)) == f"{2**20} * x"
    assert stats.reductions < 1000
    program = algebra("fib(n_Integer) :> If(n < 2, n, fib(n - 1) + fib(n - 2))")
    assert int(ApplyRule("fib(50)", "Innermost(r | Compute)", program=program)) == 12586269025


def test_a_sum_that_cannot_be_written_out_stops_at_a_limit():
    program = algebra("twice(0) :> x", "twice(n_) :> twice(n - 1) + twice(n - 1)")
    for size in (30, 70):
        with pytest.raises(LimitExceeded, match="arguments"):
            str(ApplyRule(f"twice({size})", "Innermost(r)", program=program))


@pytest.mark.parametrize("rest", ["r__", "r___"])
def test_a_circle_of_steps_on_a_wide_sum_has_no_normal_form(rest):
    program = algebra(f"a + {rest} :> b + r", f"b + {rest} :> a + r")
    subject = " + ".join(["a", *(f"v({n})" for n in range(80))])
    assert outcome(subject, "NF(RWRule(r))", program=program, max_steps=100_000) == ([], "done")


def test_a_step_that_flattening_undoes_is_a_circle():
    assert outcome("w(a, b)", "NF(RWRule(b :> w(b)))", program=Program(flat=["w"]), max_steps=100_000) == ([], "done")


@settings(max_examples=settings.default.max_examples // 4)
@given(seeds)
def test_a_term_is_one_object_whether_it_is_made_from_a_bag_a_view_or_a_tuple(rng):
    head, numbers = Symbol(f"h{rng.random()}"), [integer(n) for n in range(rng.choice([30, 70, 200]))]
    viewed = compound(head, part(tuple(numbers), 1, len(numbers)))
    bags, kept = [Bag.of(tuple(numbers))], []
    assert bag_compound(head, bags[0].changed({numbers[0]: -1}, len(numbers) - 1)) is viewed
    for _ in range(30):
        bag, item = rng.choice(bags), rng.choice(numbers[:3])
        counts, change = Counter(bag.counts()), rng.choice([1, -1] if item in bag.counts() else [1])
        counts[item] += change
        bags.append(bag.changed(counted([item], change), bag.size + change))
        makers = [(bag_compound, bags[-1]), (compound, tuple(sorted(counts.elements())))]
        first, second = (make(head, items) for make, items in rng.sample(makers, 2))
        assert first is second is pickle.loads(pickle.dumps(first))
        kept.append(first)
    assert sorted(kept, key=sort_key) == sorted(kept, key=lambda made: (len(made.args), list(map(int, made.args))))


def test_threads_share_wide_terms():
    program = algebra(LIKE_TERMS)
    coefficients = random.Random(0).choices(range(2, 9), k=600)
    subject = term(" + ".join(f"{k} * v({n % 200})" for n, k in enumerate(coefficients)), program=program)
    expected = term(" + ".join(f"{sum(coefficients[n::200])} * v({n})" for n in range(200)), program=program)
    strategies = ["Innermost(Extended(r))", "Exhaust(Extended(r))"] * 2
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda text: ApplyRule(subject, text, program=program), strategies)) == {expected}

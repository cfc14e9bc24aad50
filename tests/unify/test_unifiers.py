import pickle
from itertools import islice

import pytest

from funlog import FunLogError, LimitExceeded, Program, Stats, Symbol, Variable, term, unifiers
from funlog.unify.instances import Instances

f, g, a = map(Symbol, "fga")


def solved(*sides, **options):
    found = unifiers(*sides, max_steps=100_000, **options)
    texts = list(map(str, found))
    assert found.complete
    return texts


def test_an_erasing_instance_goes_only_if_asked():
    sides = "f(x_, b, ys___, f(xs___))", "f(a, xs___, f(b, ys___))"
    general, erased = "{x_ -> a, xs___ -> [b, ys___]}", "{x_ -> a, ys___ -> [], xs___ -> [b]}"
    assert solved(*sides) == [general, erased]
    assert solved(*sides, most_general=True) == [general]


def test_minimal_drops_what_a_later_answer_covers():
    sides = "f(xs___, a, ys___)", "f(b, a, c, zs___)"
    lazy = solved(*sides, most_general=True)
    minimal = list(map(str, unifiers(*sides, most_general=True).minimal()))
    assert set(minimal) < set(lazy)
    assert len(minimal) == 2


@pytest.mark.parametrize(("depth", "count"), [(0, 0), (1, 0), (2, 2), (3, 6), (4, 12)])
@pytest.mark.parametrize("search", ["breadth", "depth"])
def test_depth_counts_steps_with_choice(depth, count, search):
    found = unifiers("f(xs___)", "f(a)", flat=["f"], depth=depth, search=search)
    assert len(list(found)) == count
    assert not found.complete


def test_a_bound_that_cuts_nothing_off_leaves_the_set_complete():
    assert len(solved("f(xs__, ys__)", "f(a, b, c)", depth=10)) == 2


def test_answers_come_level_by_level_however_many_other_steps_they_take():
    erasable = ", ".join(f"v{number}___" for number in range(9))
    found = unifiers(f"g(f(xs___), [{erasable}])", f"g(f(a), [{erasable}])", flat=["f"])
    lengths = [len(unifier["xs"]) for unifier in islice(found, 1100)]
    assert lengths == [1] * 1024 + [2] * 76


def test_equations_outside_flat_symbols_go_first():
    assert solved("f(xs___, g(xs___))", "f(a, b, g(a, f(), b))", flat=["f"]) == ["{xs___ -> [a, f(), b]}"]


@pytest.mark.parametrize(
    ("left", "right", "flat"),
    [
        ("x_", "f(x_)", []),
        ("x_", "f(g(x_))", ["f"]),
        ("f(xs___, a)", "f(b, xs___)", []),
        ("f(xs___, a, ys___)", "f(ys___, b, xs___)", []),
        ("f(xs___, xs___)", "f(ys___, a, ys___)", []),
        ("f(xs___, a, a, b, b)", "f(a, b, a, b, xs___)", []),
        ("f(xs___, a, a, b, b)", "f(a, b, a, b, xs___)", ["f"]),
        ("f(a, xs__, b)", "f(xs__, xs__)", ["f"]),
    ],
)
def test_unsolvable_problems_end(left, right, flat):
    assert solved(left, right, flat=flat) == []


def test_a_variable_can_dissolve_in_its_own_value():
    assert solved("x_", "f(x_)", flat=["f"]) == ["{x_ -> f(u1__)}"]
    assert solved("g(xs__)", "g(f(xs__))", restricted_flat=["f"]) == ["{xs__ -> [f(u1__)]}"]


def test_new_variables_get_unused_names():
    assert solved("g(x_, u1_)", "g(f(x_), u1_)", flat=["f"]) == ["{x_ -> f(u2__)}"]


def test_a_variable_that_must_not_be_erased_gets_two_underscores():
    assert solved("f(xs__)", "f(ys___)") == ["{ys___ -> [xs__]}"]
    assert solved("f(xs__)", "f(ys___, zs___)")[0] == "{xs__ -> [ys___, u1__], zs___ -> [u1__]}"
    assert solved("f(a, f(xs___))", "f(a, xs___)", restricted_flat=["f"]) == ["{xs___ -> [u1__]}"]


def test_anonymous_variables_are_distinct_and_unreported():
    assert solved("f(_, _)", "f(a, b)") == ["{}"]
    assert solved("f(___, x_, ___)", "f(a, b, a)") == ["{x_ -> a}", "{x_ -> b}"]
    assert solved("x_", "g(_, _)") == ["{x_ -> g(u1_, u2_)}"]


def test_ten_thousand_answers_of_an_endless_problem():
    assert len(set(islice(unifiers("f(xs__, ys__)", "f(ys__, xs__)"), 10_000))) == 10_000


def test_an_answer_thousands_of_levels_down():
    assert next(islice(unifiers("f(xs___, a)", "f(a, xs___)"), 2500, None))["xs"] == (a,) * 2500


def test_deep_and_wide_sides():
    left, right = Variable("x"), a
    for _ in range(10_000):
        left, right = g(left), g(right)
    assert solved(left, right) == ["{x_ -> a}"]
    [wide] = unifiers(f(*[Variable(f"x{number}") for number in range(5000)]), f(*range(5000)))
    assert wide["x4999"] is term(4999)


def test_shared_subterms_are_not_unfolded():
    names = [Variable(f"x{number}") for number in range(200)]
    [unifier] = unifiers(f(*names[1:]), f(*[g(name, name) for name in names[:-1]]))
    assert unifier["x199"].args == (unifier["x198"],) * 2


def test_theories_come_from_the_program_and_the_call():
    program = Program(flat=["f"])
    assert solved("g(f(x_), h(y_))", "g(f(), h(a))", program=program, restricted_flat=["h"]) == [
        "{x_ -> f(), y_ -> a}",
        "{x_ -> f(), y_ -> h(a)}",
    ]
    assert not program.restricted_flat


def test_symbols_that_states_use_are_free_for_problems():
    assert solved("[State(x_), a == y_, Flat(f)]", "[State(Id), z_ == b, Flat(f)]", flat=["List", "Equal"]) != []
    assert solved("x_ == y_", "Used(1) == Inner(x_)") == ["{x_ -> Used(1), y_ -> Inner(Used(1))}"]


def test_budgets_and_counts():
    stats = Stats()
    found = unifiers("f(xs___, a)", "f(a, xs___)", max_steps=50, stats=stats)
    with pytest.raises(LimitExceeded, match="50 steps"):
        list(found)
    assert not found.complete
    assert {count.rule.label for count in stats.rules} == {"Projection", "Delete", "Eliminate", "Success"}
    with pytest.raises(LimitExceeded, match="time limit"):
        list(unifiers("f(xs___)", "f(ys___)", flat=["f"], timeout=0.05))


def test_a_unifier_is_a_value_that_applies_and_composes():
    [first] = unifiers([("x_", "f(y_, b)"), ("[zs__]", "[y_, y_]")], flat=["f"])
    [second] = unifiers("y_", "f(a)")
    assert first[Variable("x")] is first["x_"] is first["x"] is term("f(y_, b)")
    assert "y" not in first
    assert pickle.loads(pickle.dumps(first)) == first
    subject = "f(x_, g(zs__), y_)"
    assert first.apply(subject) is term("f(y_, b, g(y_, y_), y_)")
    assert first.compose(second).apply(subject) is term("f(a, b, g(f(a), f(a)), a)")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("xs___", "a"), {}, "xs___ cannot be a whole side"),
        (("f(a)", "xs__"), {}, "xs__ cannot be a whole side"),
        (("a", "a"), {"flat": ["f"], "restricted_flat": ["f"]}, "f is declared both flat and restricted flat"),
        (("a", "a"), {"program": Program(flat=["f"]), "restricted_flat": ["f"]}, "both flat and restricted"),
        (("p(x_)", "p(a)"), {"program": Program(orderless=["p"])}, "p is orderless"),
        (("f(x_)", "f(x__)"), {}, "x is written x__ here but x_ before"),
        (("x_Integer", "1"), {}, "head test"),
        (("h_(a)", "f(a)"), {}, "cannot be part of a term"),
        (("f(x_)",), {}, "pair of sides"),
        (("a", "a"), {"depth": -1}, "depth must be a whole number"),
        (("a", "a"), {"search": "wide"}, "unknown search"),
    ],
)
def test_bad_input_is_refused_at_the_call(arguments, options, message):
    with pytest.raises(FunLogError, match=message):
        unifiers(*arguments, **options)


@pytest.mark.parametrize("theory", ["flat", "restricted_flat"])
def test_minimising_compares_few_of_the_pairs(theory, monkeypatch):
    compared, covers = [], Instances.covers
    monkeypatch.setattr(Instances, "covers", lambda *arguments: compared.append(None) or covers(*arguments))
    assert len(unifiers("f(xs___)", "f(ys___)", **{theory: ["f"]}).minimal(400)) == 400
    assert len(compared) < 400 * 400 // 10


def test_a_symbol_with_an_identity_is_refused_by_name():
    program = Program(flat=["f"], identity={"f": "e", "Power": 1})
    for side, name in (("g(f(x_, a))", "f"), ("x_ ^ 2", "Power")):
        with pytest.raises(FunLogError, match=f"{name} has an identity"):
            unifiers(side, "y_", program=program)
    assert list(map(str, unifiers("g(x_)", "g(e)", program=program))) == ["{x_ -> e}"]


def test_a_unifier_that_version_0_1_pickled_still_opens():
    pickled = (
        b"\x80\x02cfunlog.unify.unifier\nUnifier\n)\x81N}(X\t\x00\x00\x00_theoriescfunlog.unify.theories\nTheories\n"
        b"c__builtin__\nfrozenset\n]cfunlog.terms.core\nSymbol\nX\x01\x00\x00\x00f\x85Ra\x85R"
        b"c__builtin__\nfrozenset\n]\x85R\x89\x87\x81X\x07\x00\x00\x00_values}u\x86b."
    )
    assert str(pickle.loads(pickled).apply("f(a, f(b))")) == "f(a, b)"

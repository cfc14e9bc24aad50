"""Random problems in each theory, held to brute force."""

from contextlib import suppress
from itertools import islice, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funlog import LimitExceeded, unifiers
from funlog.resources.budget import Budget
from funlog.unify.dominance import Dominance
from funlog.unify.instances import Instances
from funlog.unify.traits import traits_of
from tests.unify.oracle import Oracle, is_sequence, plain, plain_values, text

THEORIES = {
    "free": ((), ()),
    "flat": (("f",), ()),
    "restricted": ((), ("f",)),
    "flat and restricted": (("f",), ("h",)),
    "two flat": (("f", "h"), ()),
}
LETTERS = ["a", "b", ("f",), ("f", "a"), ("h", "a")]


@st.composite
def problems(draw, flat, restricted):
    chance = draw(st.randoms(use_true_random=True))  # seeded by Hypothesis, and more varied than its own draws
    names = [name + chance.choice(["_", "__", "___"]) for name in "xyz"[: chance.randint(1, 3)]]

    def call(head, depth, least, most):
        return (head, *[argument(depth) for _ in range(chance.randint(least, most))])

    def argument(depth):
        if depth and chance.random() < 0.25:
            return call(chance.choice("ffgh"), depth - 1, 0, 2)
        return chance.choice(names if chance.random() < 0.65 else "aab")

    head = chance.choice("fffg")
    oracle = Oracle(call(head, 2, 1, 3), call(head, 2, 1, 3), flat, restricted)
    if chance.random() < 0.5:  # most random pairs have no unifier, but an instance of the left side often has
        values = {
            name: chance.choices([*LETTERS, "w_"], k=1 + is_sequence(name) * chance.randint(0, 1)) for name in names
        }
        oracle = oracle._replace(right=oracle.put([oracle.left], values)[0])
    return oracle


def search(oracle, **options):
    sides = text(oracle.left), text(oracle.right)
    found = unifiers(*sides, flat=oracle.flat, restricted_flat=oracle.restricted, max_steps=400, **options)
    answers = []
    with suppress(LimitExceeded):
        answers += islice(found, 25)
    return answers, found.complete


@pytest.mark.parametrize("theory", THEORIES)
@given(data=st.data())
@settings(max_examples=settings().max_examples * 3 // 5)
def test_answers_are_unifiers_and_a_complete_set_covers_every_small_solution(theory, data):
    oracle = data.draw(problems(*THEORIES[theory]))
    answers, complete = search(oracle, most_general=(erasing := data.draw(st.booleans())))
    for answer in answers:
        assert oracle.is_unifier(plain_values(answer))
        assert answer.apply(text(oracle.left)) is answer.apply(text(oracle.right))
    if complete:
        general = list(map(plain_values, answers))
        for solution in oracle.ground_solutions(LETTERS, most=400):
            assert any(oracle.covers(values, solution, erasing) for values in general)


@given(problems((), ()))
def test_no_free_answer_is_a_non_erasing_instance_of_another(oracle):
    answers = list(map(plain_values, search(oracle, minimize=False)[0][:8]))
    assert not any(oracle.covers(general, special) for general, special in permutations(answers, 2))


@pytest.mark.parametrize("theory", ["flat", "restricted", "flat and restricted"])
@given(data=st.data())
@settings(max_examples=settings().max_examples // 4)
def test_an_answer_is_skipped_exactly_if_an_earlier_one_covers_it(theory, data):
    oracle = data.draw(problems(*THEORIES[theory]))
    kept = []
    for values in map(plain_values, search(oracle, minimize=False)[0][:10]):
        if not any(oracle.covers(earlier, values) for earlier in kept):
            kept.append(values)
    assert list(map(plain_values, search(oracle)[0][: len(kept)])) == kept


@pytest.mark.parametrize("theory", ["free", "flat and restricted"])
@given(data=st.data())
@settings(max_examples=settings().max_examples // 4)
def test_iterative_deepening_finds_what_the_search_by_levels_does(theory, data):
    oracle = data.draw(problems(*THEORIES[theory]))
    options = {"flat": oracle.flat, "restricted_flat": oracle.restricted, "depth": 3, "minimize": False}
    by_level = unifiers(text(oracle.left), text(oracle.right), **options)
    deepening = unifiers(text(oracle.left), text(oracle.right), search="depth", increment=2, **options)
    assert sorted(map(str, by_level)) == sorted(map(str, deepening))
    assert by_level.complete == deepening.complete


@pytest.mark.parametrize(
    ("left", "right", "theory", "letters"),
    [
        ("f(x__)", "f(y__)", "restricted", ["a", "f(a)", "f(a, a)"]),
        ("f(x__)", "f(y__)", "flat", ["a", "f()", "f(a, a)"]),
        ("f(x__, a)", "f(y_, y_)", "flat", ["a", "f()", "f(a, a)"]),
        ("f(x__, a)", "f(a, x__)", "free", ["a", "b"]),
    ],
)
def test_every_small_solution_of_an_endless_problem_is_covered_in_time(left, right, theory, letters):
    oracle = Oracle(plain(left), plain(right), *THEORIES[theory])
    missing = oracle.ground_solutions(list(map(plain, letters)), most=200)
    assert missing
    found = unifiers(left, right, flat=oracle.flat, restricted_flat=oracle.restricted, max_steps=20_000)
    while missing:
        values = plain_values(next(found))
        assert oracle.is_unifier(values)
        missing = [solution for solution in missing if not oracle.covers(values, solution)]


@pytest.mark.parametrize("theory", THEORIES)
@given(data=st.data(), erasing=st.booleans())
@settings(max_examples=settings().max_examples // 4)
def test_the_index_of_traits_misses_no_instance(theory, data, erasing):
    oracle = data.draw(problems(*THEORIES[theory]))
    sides = text(oracle.left), text(oracle.right)
    problem = unifiers(*sides, flat=oracle.flat, restricted_flat=oracle.restricted).problem
    found, _ = search(oracle, minimize=False)
    answers = [tuple(unifier.sequences.get(one, (one,)) for one in problem.variables) for unifier in found]
    traits = [traits_of(answer, problem.theory, erasing=erasing) for answer in answers]
    index, covers = Dominance(), Instances(problem.theory, Budget(), erasing=erasing).covers
    for entry in traits:
        index.add(entry)
    for general, special in permutations(range(len(answers)), 2):
        if covers(answers[general], answers[special]):
            assert general in index.below(traits[special])
            assert special in index.above(traits[general])

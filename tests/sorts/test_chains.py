"""Long sums and products are regrouped, which changes their cost and nothing else."""

import random

import pytest

from funlog import EvaluationError, Stats
from tests.sorts.support import algebra, specified, value

SIZE = 256
ORDERS = {
    "rising": range(1, SIZE + 1),
    "falling": range(SIZE, 0, -1),
    "shuffled": random.Random(1).sample(range(1, SIZE + 1), SIZE),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("nesting", ["left", "right"])
def test_no_order_takes_quadratically_many_steps(order, nesting):
    terms = [f"{'+-'[n % 2]} {'(' * (nesting == 'right')}x ^^ {n}" for n in ORDERS[order]]
    stats = Stats()
    total = value("polynom.sort", f"0 {' '.join(terms)}{')' * SIZE * (nesting == 'right')}", stats=stats, memo=False)
    assert total.count("++") == SIZE - 1
    assert stats.reductions < SIZE * SIZE  # as written, each of SIZE² / 4 comparisons takes several steps


@pytest.mark.parametrize(
    ("name", "signs", "operands"),
    [
        ("polynom.sort", "+-", ["x", "x ^ 3", "1 / 2", "2 * x ^ 2", "(x - 1)", "-x", "(x - (1 - x ^ 2))"]),
        ("lincomb.sort", "+-", ["x", "2 * y", "z / 3", "0"]),
        ("multipolynom.sort", "*", ["x", "y ^ 2", "2", "z"]),
        ("rat.sort", "*/", ["2", "3", "(5 / 7)"]),
        ("boolalg.sort", "|", ["~p", "q", "r", "0"]),
        ("bags.sort", "+", ["p", "q", "3 $ r"]),
    ],
)
def test_the_value_is_that_of_one_operation_at_a_time(name, signs, operands):
    chance, of = random.Random(name), algebra(name)
    steps = [f"{chance.choice(signs)} {chance.choice(operands)}" for _ in range(75)]
    total = of.evaluate(operands[0])
    for step in steps:
        total = of.evaluate(f"total {step}", {"total": total})
    assert of.evaluate(" ".join([operands[0], *steps])) is total


def test_a_partial_operation_is_tried_again_as_written():
    assert value("polynom.sort", "0 + x - x + y" + " + y" * 40) == "41 $ y"


@pytest.mark.parametrize(("last", "sign"), [(" + y", "+"), (" + 1 / 0", "/")])
def test_an_error_points_at_an_operation_that_was_written(last, sign):
    text = "x" + " + x" * 40 + last
    with pytest.raises(EvaluationError) as caught:
        algebra("polynom.sort").evaluate(text)
    assert caught.value.at.start == text.rindex(sign)


@pytest.mark.parametrize(
    "axioms",
    [
        "",
        "Axioms a + b = b + a;",
        "Axioms (Nat a + b) + c = a + (b + c);",
        "Axioms a > 0 -> (a + b) + c = a + (b + c);",
    ],
)
def test_nothing_is_regrouped_without_the_law(tmp_path, axioms):
    boxes = specified(tmp_path, f"Box b = {{B(Int n)}}; {axioms} Operations Add: B(m) + B(n) = B(m - n);")
    assert boxes.show(boxes.evaluate("B(0)" + " + B(1)" * 40)) == "B(-40)"


def test_the_law_of_one_sort_does_not_hold_for_another(tmp_path):
    boxes = specified(tmp_path, 'INCLUDE "rat.sort" Box b = {B(Int n)}; Operations Add: B(m) + B(n) = B(m - n);')
    assert boxes.show(boxes.evaluate("B(0)" + " + B(1)" * 40)) == "B(-40)"

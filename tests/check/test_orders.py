"""The laws on which the proofs rest, for orders with values drawn at random."""

from functools import partial
from itertools import product
from random import Random

import pytest

from funlog import Symbol, Variable
from funlog.check.first_order.terms import substitute
from funlog.check.orders.filtered import FilteredPaths
from funlog.check.orders.interpretations import Linear, Maximum
from funlog.check.orders.logic import Logic
from funlog.check.orders.paths import Order

A, B, F, G, H, K = map(Symbol, "abfghk")
X, Y = Variable("x"), Variable("y")


def random_term(random, depth):
    if not depth or random.random() < 0.25:
        return random.choice([A, B, X, X, Y])
    head = random.choice([F, G, H, K])
    return head(*[random_term(random, depth - 1) for _ in range(2 if head in (F, K) else 1)])


def assert_laws(compare, random):
    terms = [random_term(random, 2) for _ in range(14)]
    values = {X: random_term(random, 1), Y: random_term(random, 1)}
    found = {pair: compare(*pair) for pair in product(terms, repeat=2)}
    for (one, other), (weak, strict) in found.items():
        assert not (strict and found[other, one][0])
        if weak:
            again = compare(substitute(one, values), substitute(other, values))
            assert again[0] and again[1] >= strict
            assert compare(G(one), G(other))[0] and compare(F(Y, one), F(Y, other))[0]
            for third in terms:
                if found[other, third][0]:
                    assert found[one, third][0] and found[one, third][1] >= (strict or found[other, third][1])


class Drawn(dict):
    """Values for the unknowns, each drawn when it is first asked for."""

    def __init__(self, random):
        self._random = random

    def get(self, key, default=None):
        if key[0] == "holds":
            _, symbol, slot, index = key
            vanishes = self.get(("vanishes", symbol))
            held = self.setdefault((symbol, slot), self._random.choice([0, 0, 1, None]))
            return (slot, index) == (0, 0) if vanishes else held == index
        choices = {"offset": [-1, 0, 1], "vanishes": [0, 0, 0, 1], "rank": [0, 1, 2]}.get(key[0], [0, 1, 1, 2])
        return self.setdefault(key, self._random.choice(choices))


@pytest.mark.parametrize("family", [Linear, partial(Linear, dimension=2), Maximum, FilteredPaths])
def test_the_solvers_orders_are_transitive_and_hold_in_instances_and_contexts(family):
    for seed in range(6):
        random = Random(seed)
        logic = Logic(Drawn(random))
        assert_laws(family(logic).compare, random)
        assert all(logic.required)


@pytest.mark.parametrize("weights", [None, (), ((G, 0),), ((F, 3),)])
def test_path_and_weight_orders_are_too(weights):
    for seed in range(4):
        random = Random(seed)
        symbols = [G, *random.sample([A, B, F, H, K], 5)]
        ranking = frozenset((one, other) for place, one in enumerate(symbols) for other in symbols[place + 1 :])
        order = Order(bool(seed % 2), weights, ranking)

        def compare(one, other, order=order):
            above = order.orienting(one, other) == [order]
            return above or one is other, above

        assert_laws(compare, random)

"""Optional arguments and collapse, against an enumeration that tries every way to share out the arguments."""

from itertools import product

import pytest
from hypothesis import given, settings

from funlog import Program, Symbol, Variable, term
from funlog.syntax.reader import read_expression
from funlog.terms import Arity, compound, forms
from tests.core.generators import outcome, seeds

# add is flat and orderless, cat is flat, pow has a right identity, bag is orderless and f is free.
PROGRAM = Program(flat=["add", "cat"], orderless=["add", "bag"], identity={"add": 0, "cat": "nil", "pow": 1})
THEORY = PROGRAM.theory
HEADS = ["add", "cat", "pow", "bag", "f"]
ATOMS = ["a", "b", "0", "1", "nil"]


def random_subject(rng, depth):
    if not depth or rng.random() < 0.25:
        return rng.choice(ATOMS)
    return f"{rng.choice(HEADS)}({', '.join(random_subject(rng, depth - 1) for _ in range(rng.randint(1, 3)))})"


def random_pattern(rng, depth, head, names):
    parts = []
    for _ in range(rng.randint(1, 3)):
        name, roll = rng.choice("xyz"), rng.random()
        if roll < 0.2:
            parts.append(rng.choice(ATOMS))
        elif roll < 0.45 and depth:
            parts.append(random_pattern(rng, depth - 1, rng.choice([other for other in HEADS if other != head]), names))
        elif roll < 0.55:
            parts.append("___")
        else:
            names.add(name)
            endings = ["", ":b", "Symbol:0", *[".", ".", "Integer."] * (Symbol(head) in THEORY.identities)]
            parts.append(f"{name}_{rng.choice(endings)}")
    return f"{head}({', '.join(parts)})"


def bound(name, value, known):
    return [{**known, name: value}] if known.get(name, value) is value else []


def ways(pattern, subject, known):
    """The bindings of each match, with whether it needed a collapse or an absent argument."""
    if isinstance(pattern, Variable):
        fits = pattern.head_test is None or type(subject).__name__ == pattern.head_test.name
        return [(found, False) for found in bound(pattern.name, subject, known) if fits]
    head = pattern.head
    if head is None:
        return [(known, False)] * (pattern is subject)
    readings = [(subject.args, False)] * (subject.head is head)
    if head in THEORY.identities and not (head in THEORY.flat and subject.head is head):
        readings.append((() if head in THEORY.flat and subject is THEORY.identities[head] else (subject,), True))
    found = []
    for items, collapsed in readings:
        for owners in product(range(len(pattern.args)), repeat=len(items)):
            if head in THEORY.orderless or list(owners) == sorted(owners):
                partial = [(known, collapsed)]
                for index, part in enumerate(pattern.args):
                    share = tuple(item for item, owner in zip(items, owners, strict=True) if owner == index)
                    partial = [(new, was or now) for old, was in partial for new, now in taking(part, share, head, old)]
                found += partial
    return found


def taking(part, share, head, known):
    if isinstance(part, Variable) and part.arity is Arity.ANY:
        return [(known, False)]
    if part.head in (forms.OPTIONAL, forms.DEFAULT):
        if not share:
            default = part.args[1] if part.head is forms.DEFAULT else THEORY.identities[head]
            return [(found, True) for found in bound(part.args[0].name, default, known)]
        part = part.args[0]
    if len(share) > 1 and head in THEORY.flat and isinstance(part, Variable):
        return ways(part, compound(head, share), known)
    return ways(part, share[0], known) if len(share) == 1 else []


@pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")
@settings(max_examples=5 * settings.default.max_examples)
@given(seeds)
def test_a_rule_gives_what_the_enumeration_gives(rng):
    names = set()
    left = random_pattern(rng, 1, rng.choice(HEADS), names)
    shown = sorted(names) if rng.random() < 0.7 or not names else None
    right = f"[{', '.join(shown)}]" if shown is not None else min(names)
    pattern = read_expression(left)
    for _ in range(5):
        subject = term(rng.choice([random_subject(rng, 2), filled(rng, pattern)]), program=PROGRAM)
        if len(subject.args) > 6:
            continue
        expected = set()
        for values, loose in ways(pattern, subject, {}):
            result = values[right] if shown is None else term([values[name] for name in shown])
            expected |= set() if loose and result is subject else {result}
        plain = outcome(subject, f"{left} :> {right}", None, program=PROGRAM, compiled=False)
        assert (set(plain[0]), plain[1]) == (expected, "done"), (left, right, subject)
        assert outcome(subject, f"{left} :> {right}", None, program=PROGRAM) == plain, (left, right, subject)


def filled(rng, pattern):
    """A term that is likely to match."""
    if isinstance(pattern, Variable) or isinstance(pattern.head, forms.Marker):
        return term(random_subject(rng, rng.randrange(2)))
    kept = [part for part in pattern.args if not isinstance(part.head, forms.Marker) or rng.random() < 0.5]
    return pattern.head(*[filled(rng, part) for part in kept]) if pattern.head else pattern

"""Machine code against the plain engine, and against the Python normaliser, on random rules."""

import random

import pytest

from funlog import LimitExceeded, Stats, Term
from funlog.terms.measure import size
from tests.native.programs import RandomProgram
from tests.native.support import move_after, needs_llvmlite, outcome, strain

pytestmark = [needs_llvmlite, pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")]

MOST_STEPS = 400
LARGEST_FOR_PLAIN = 300  # which walks shared terms as trees


def is_limit(found):
    return isinstance(found, tuple) and found[0] is LimitExceeded


def counts(stats):
    return {str(count.rule): (count.attempts, count.reductions) for count in stats.rules}


def compare(seed):
    """Gives the number of runs in which machine code took part."""
    rng = random.Random(seed)
    made = RandomProgram(rng)
    program, moved = made.program(), 0
    strategy = rng.choice(["Innermost({})", "Innermost({})", "NF(RWRule({}))"]).format(made.step)
    for subject in [made.subject() for _ in range(5)]:
        options = {"program": program, "max_steps": MOST_STEPS, "memo": rng.random() < 0.4}
        in_python, in_both = Stats(), Stats()
        expected = outcome(subject, strategy, native=False, stats=in_python, timeout=0.3, **options)
        if is_limit(expected) and "time limit" in expected[1]:  # clauses can take very long with few steps
            continue
        is_dear = is_limit(expected) or (isinstance(expected, Term) and size(expected) > LARGEST_FOR_PLAIN)
        plain = expected if is_dear else outcome(subject, strategy, compiled=False, timeout=0.1, **options)
        with pytest.MonkeyPatch.context() as patch:
            move_after(patch, rng.choice([0, 0, rng.randint(0, in_python.reductions)]))
            if seed % 2:
                strain(patch)
            if not seed % 3:
                patch.setattr("funlog.compiler.native.library._MOST_LINES_OPTIMISED", 0)
            found = outcome(subject, strategy, stats=in_both, **options)
        case = (made.rules, made.theory, strategy, subject, options["memo"])
        assert found == expected or (options["memo"] and is_limit(expected)), case
        assert found == plain or is_limit(plain), case
        if not (options["memo"] or made.oddness or is_limit(found) or isinstance(found, tuple)):
            assert counts(in_both) == counts(in_python), case
        moved += in_both.native
    return moved


@pytest.mark.parametrize("first", range(0, 30, 10))
def test_results_errors_and_counts_are_the_same(first):
    assert sum(map(compare, range(first, first + 10))) >= 10

"""An algorithm is a strategy like any other, and its fast ways of running agree with the plain one."""

import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from funlog import (
    All,
    ApplyRule,
    ApplyRuleList,
    FunLogError,
    Id,
    IfThenElse,
    LimitExceeded,
    Once,
    Stats,
    derivations,
    replay,
    results,
    strategy,
    term,
)
from funlog.markov import load, parse
from tests.markov.generators import literal_algorithms, normal_algorithms, result_or_none, words
from tests.support import ROOT, command, texts

EXAMPLES = ROOT / "examples" / "markov"
SORT = load(EXAMPLES / "sort.markov")
CALCULATOR = load(EXAMPLES / "calculator.markov")
ODD_NAMES = parse("m [qvar[]; 1: †x' -> .†, † in N' & x != 1' / F 1]")


def outcome(text, given, **options):
    stats = Stats()
    result = result_or_none(parse(text), given, stats=stats, **options)
    return result, {count.rule.label: (count.attempts, count.reductions) for count in stats.rules}


@given(literal_algorithms(), words("ab*c", 12), st.sampled_from([0, 3, 30, 100]))
def test_the_path_on_strings_gives_the_same_results_and_counts(text, given, limit):
    assert outcome(text, given, max_steps=limit) == outcome(text, given, max_steps=limit, compiled=False)


@given(st.lists(st.tuples(words("abc", 3).filter(bool), words("abc", 3)), max_size=5), words("abc", 40))
def test_plain_rules_agree_with_the_definition(rules, given):
    expected, steps = given, 0
    while steps <= 300 and (rule := next((rule for rule in rules if rule[0] in expected), None)):
        expected, steps = expected.replace(*rule, 1), steps + 1
    algorithm = parse("\n".join(f"{left} -> {right}" for left, right in rules))
    assert result_or_none(algorithm, given, max_steps=min(steps, 300)) == (expected if steps <= 300 else None)


@given(normal_algorithms(), words(["a", "b", "*", "a'", "b''"], 5))
def test_compiled_productions_agree_with_the_plain_matcher(text, given):
    assert outcome(text, given, max_steps=10) == outcome(text, given, max_steps=10, compiled=False)


@given(words("xyzab-", 5), words("ab-", 8))
def test_string_variables_match_as_greedy_regular_expressions_do(left, given):
    groups = {"x": "[ab]*", "y": "[a-]{0,2}", "z": "."}
    used = [name for name in groups if name in left]
    regex = "".join(
        c if c not in groups else f"(?P={c})" if c in left[:i] else f"(?P<{c}>{groups[c]})" for i, c in enumerate(left)
    )
    predicates = {"x": "x in {a,b}*", "y": "y in {a,-}* & length(y) < 3", "z": "z = z"}
    tests = " & ".join(["a = a", *(predicates[name] for name in used)])
    algorithm = parse(f"m [qvar[a;b;-]; 1: {left} -> .<{'|'.join(used)}>, {tests}]")
    assert algorithm.run(given) == re.sub(regex, lambda found: f"<{'|'.join(map(found.group, used))}>", given, count=1)


@given(words("ab", 6))
def test_it_is_ordered_choice_repeated_until_a_conclusive_production(given):
    algorithm = parse("ba -> ab\nab -> .c")
    simple, conclusive = algorithm.productions
    unfolded = IfThenElse(Once(simple), algorithm, IfThenElse(Once(conclusive), Id, Id))
    register = f"[{', '.join(given)}]"
    assert texts(register, algorithm) == texts(register, unfolded)


@pytest.mark.parametrize("algorithm", [SORT, CALCULATOR, ODD_NAMES], ids=lambda algorithm: algorithm.name)
def test_it_prints_reads_back_and_pickles(algorithm):
    for copy in (strategy(str(algorithm)), pickle.loads(pickle.dumps(algorithm))):
        assert copy == algorithm
        assert hash(copy) == hash(algorithm)
        assert str(copy) == str(algorithm)
    assert algorithm != parse("a -> b")


def test_its_text_runs_in_a_fresh_process():
    assert command("apply", CALCULATOR, "[3, `!`, `+`, 1]").stdout == "[7]\n"


@pytest.mark.parametrize(
    "text",
    [
        "Markov()",
        'Markov("m", Id)',
        'Markov("m", Production("1", [], [Call(k, [])]))',
        'Production("1", [a], [x_])',
        'Production("1", [f(a)], [])',
        'Production("1", [_], [])',
        'Production("1", [], [times([1])])',
        'Production("1", [], [], In([a], b))',
        'Production("1", [], [], stop="yes")',
    ],
)
def test_ill_formed_text_is_refused(text):
    with pytest.raises(FunLogError):
        ApplyRule("[a]", text)


def test_it_composes_with_other_strategies():
    assert texts("[c, b, a]", SORT >> "[___, x_] :> x") == ["c"]
    assert texts("f([b, a], [c, a])", All(SORT)) == ["f([a, b], [a, c])"]
    assert texts("[b, a]", parse("a -> c") | SORT) == ["[b, c]", "[a, b]"]


@pytest.mark.parametrize("subject", ["ba", "f(b, a)", "[b, f(a)]", '["b", "a"]'])
def test_it_fails_on_what_is_no_register(subject):
    assert ApplyRuleList(subject, SORT) == []


def test_one_budget_covers_it_and_its_neighbours():
    both = "[x___] :> [c, x]" >> SORT >> parse("c -> .")
    assert str(ApplyRule("[b, a]", both, max_steps=5)) == "[a, b]"
    with pytest.raises(LimitExceeded):
        ApplyRule("[b, a]", both, max_steps=4)


def test_a_step_is_counted_before_its_consequent_is_evaluated():
    with pytest.raises(LimitExceeded):
        parse("m [qvar[]; 1: x -> plus(x,x)]").run("a", max_steps=0)


def test_an_endless_run_meets_its_timeout():
    with pytest.raises(LimitExceeded, match="time limit"):
        parse("a -> a").run("a", timeout=0.05)


def test_an_endless_run_gives_way_in_a_breadth_first_search():
    assert next(results("[b, a]", parse("a -> a") | SORT, search="breadth", max_steps=100)) is term("[a, b]")


def test_a_register_that_doubles_gives_way_before_it_is_large():
    doubling = parse("A = {a,b}; double [qvar[]; 1: x -> xx, x in A*]")
    assert next(results("[b, a]", doubling | SORT, search="breadth", max_steps=15)) is term("[a, b]")


def test_recursion_does_not_use_the_python_stack():
    countdown = parse("m [qvar[]; 1: x -> .x, x = 5000; 2: x -> .m(plus(x,1)), x in N]")
    assert countdown.run("0", max_steps=5001) == "5000"


def test_a_derivation_shows_calls_in_their_place_and_replays():
    derivation = next(iter(derivations("[2, `*`, 1, `!`]", CALCULATOR)))
    labels = [step.rule.label for step in derivation.steps]
    assert labels == ["value.2", "product.more", "product.done", "return", "value.3"]
    assert str(derivation.steps[2].after) == "[2, `*`, Call(product, [1])]"
    replay(derivation)

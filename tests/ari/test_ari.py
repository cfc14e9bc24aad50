import pickle
import random

import pytest

from funlog import ApplyRule, ApplyRuleList, FunLogError, Program, Stats, derivations, load, replay, rule_usage, term
from funlog.linking.strategy_text import read_strategy
from tests.support import ROOT, SHARED, command, needs_shared

PEANO = ROOT / "examples" / "peano.ari"
CONDITIONAL = """(format CTRS oriented)
(fun a 0) (fun b 0) (fun c 0) (fun d 0) (fun yes 0) (fun f 1) (fun g 1) (fun pair 2)
"""


@pytest.fixture
def system(tmp_path):
    def loaded(text):
        path = tmp_path / "system.ari"
        path.write_text(text, encoding="utf-8")
        return load(path, program=Program())

    return loaded


def normal_form(subject, program):
    return program.notation.show(ApplyRule(subject, "Innermost(rules)", program=program, max_steps=10_000))


def steps(subject, program):
    return {program.notation.show(result) for result in ApplyRuleList(subject, "rules", program=program)}


@needs_shared
@pytest.mark.parametrize(
    ("name", "subject", "expected"),
    [
        ("SK90-2.11", "(- (+ (s |0|) (s (s |0|))) (s |0|))", "(s (s |0|))"),
        ("AG01-3.1", "(quot (s (s (s (s |0|)))) (s (s |0|)))", "(s (s |0|))"),
        ("AC01", "(plus (s |0|) (plus |0| (s |0|)))", "(s (s |0|))"),
        ("COPS-267", "(top (push empty m))", "(s (s (s (s |0|))))"),
        ("COPS-344", "(sub (s (s |0|)) (s |0|))", "(s |0|)"),
    ],
)
def test_problems_of_the_termination_database(name, subject, expected):
    done = command("apply", "Innermost(rules)", subject, "-f", SHARED / "ari" / f"{name}.ari")
    assert (done.stdout, done.stderr, done.returncode) == (expected + "\n", "", 0)


def test_a_rule_over_an_ac_symbol_takes_some_of_the_arguments():
    program = load(PEANO, program=Program())
    assert normal_form("(+ a (+ b (neg a)))", program) == "b"
    assert normal_form("(+ (+ a c) (+ (neg (+ b a)) b))", program) == "c"


def test_a_repeated_variable_does_not_try_every_selection(system):
    program = system("(format ETRS) (fun xor 2 :theory AC) (fun no 0) (rule (xor x x) no) (rule (xor no x) x)")
    pairs = " ".join(f"a{i} a{i}" for i in range(40))
    assert normal_form(f"(xor odd {pairs})", program) == "odd"


def test_an_associative_symbol_keeps_its_order(system):
    program = system("(format ETRS) (fun . 2 :theory A) (fun a 0) (fun b 0) (fun c 0) (rule (. a b) c)")
    assert normal_form("(. (. b a) (. b a))", program) == "(. b (. c a))"
    assert normal_form("(. a c b)", program) == "(. a (. c b))"


def test_a_commutative_symbol_does_not_flatten(system):
    program = system("(format ETRS) (fun f 2 :theory C) (fun a 0) (fun b 0) (rule (f b a) a)")
    assert normal_form("(f a b)", program) == "a"
    assert normal_form("(f (f x a) b)", program) == "(f b (f a x))"


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("(rule (f x) yes (= x a)) (rule a b)", {"yes"}),  # no step is needed
        ("(rule (f x) yes (= x b)) (rule a b) (rule b c)", {"yes"}),  # not a normal form
        ("(rule (f x) yes (= x c)) (rule a b) (rule a c)", {"yes"}),  # not on the first path
        ("(rule (f x) yes (= x d)) (rule a b) (rule b a)", set()),  # a cycle ends
        ("(rule (f x) y (= (g x) (g y))) (rule a b)", {"a", "b"}),  # each reduct binds y
        ("(rule (f x) yes (= b x)) (rule a b)", set()),  # the right side is not reduced
        ("(rule (f x) z (= (g y) z) (= x y))", {"(g a)"}),  # the second binds what the first needs
    ],
)
def test_a_condition_holds_if_some_reduct_matches(system, rules, expected):
    assert steps("(f a)", system(CONDITIONAL + rules)) == expected


@pytest.mark.parametrize(
    "rules",
    [
        "(rule (g x) (pair x x)) (rule (pair x y) b) (rule (pair x y) c)",  # an overlap, one call away
        "(rule (g a) c) (rule a b)",  # an overlap below the root
        "(rule (g x) y (= (pair x x) y)) (rule (pair x y) b) (rule (pair x y) c)",
        "(rule (g x) b) (rule x c)",
    ],
)
def test_a_normal_form_does_not_decide_a_condition_without_confluence(system, rules):
    assert "yes" in steps("(f a)", system(CONDITIONAL + "(rule (f x) yes (= (g x) c))" + rules))


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    "rules",
    [
        "(rule (f x) yes (= x c)) (rule a (g a)) (rule a b) (rule b c)",  # behind an endless first choice
        "(rule (f x) yes (= (pair x b) (pair y d))) (rule a (g a)) (rule b c) (rule c d)",  # beside an endless redex
        "(rule (f x) yes (= (pair x b) c)) (rule a (g a)) (rule (pair x b) c)",  # orthogonal, but innermost is endless
        "(rule (f x) yes (= (pair x b) c)) (rule a (g d)) (rule d a) (rule (pair x b) c)",
        "(rule (f x) yes (= (g x) c)) (rule (g x) (g (pair x x))) (rule (g (pair (pair a a) y)) c)",  # it doubles
    ],
)
def test_infinitely_many_reducts_hide_no_match(system, rules, compiled):
    program = system(CONDITIONAL + rules)
    assert ApplyRule("(f a)", "rules", program=program, compiled=compiled, max_steps=1000) is term("yes")
    assert replay(next(derivations("(f a)", "rules", program=program, max_steps=1000))) is term("yes")


@pytest.mark.parametrize("search", ["depth", "breadth"])
def test_a_long_search_gives_each_reduct_with_its_derivation(system, search):
    program = system(CONDITIONAL + "(rule (f x) y (= (pair x (pair x x)) y)) (rule a b) (rule b c) (rule c a)")
    found = list(derivations("(f a)", "rules", program=program, search=search))
    assert len({replay(derivation) for derivation in found}) == len(found) == 27


def test_a_distant_match_is_found_without_trying_every_order(system):
    tree = "a"
    for _ in range(5):
        tree = f"(pair {tree} {tree})"
    program = system(
        CONDITIONAL + f"(rule (f x) yes (= (pair {tree} x) (pair {tree.replace(' a', ' b')} y))) (rule a b)"
    )
    assert ApplyRule("(f c)", "rules", program=program, max_steps=5000) is term("yes")


def test_conditions_add_no_rule_to_the_counts_and_read_back(system):
    program, stats = system(CONDITIONAL + "(rule (f x) yes (= x c)) (rule a c) (rule b (g b))"), Stats()
    ApplyRule("(f a)", "rules", program=program, stats=stats)
    assert [count.rule.label for count in rule_usage(stats, program=program).rules] == ["rules"] * 3
    assert read_strategy(str(program.labels["rules"])) == program.labels["rules"]


def test_a_false_condition_over_orthogonal_rules_does_not_try_every_order(system):
    program = system(
        CONDITIONAL + "(rule (f x) yes (= (g x) d)) (rule (g (pair x y)) (pair (g x) (g y))) (rule (g a) b)"
    )
    tree = "a"
    for _ in range(6):
        tree = f"(pair {tree} {tree})"
    assert normal_form(f"(f {tree})", program) == f"(f {tree})"


def test_no_name_is_special(system):
    program = system(
        """(format TRS)
        (rule (rule Quote x_) (If (Plus Quote |1|) (And True x_) (List fun)) :cost 0) ; declared below
        (fun rule 2) (fun If 3) (fun Plus 2) (fun And 2) (fun List 1) (fun True 0) (fun fun 0) (fun |1| 0)"""
    )
    assert normal_form("(rule 1 |a;b c|)", program) == "(If (Plus |1| |1|) (And True |a;b c|) (List fun))"


def test_a_name_prints_as_it_was_declared(system):
    program = system("(format TRS) (fun 0 0) (fun |s| 1) (fun = 2)")
    assert normal_form("(= (s |0|) 7)", program) == "(= (|s| 0) |7|)"


def test_a_deep_term_is_read_and_printed():
    program = pickle.loads(pickle.dumps(load(PEANO, program=Program())))
    text = "(s (neg " * 20_000 + "|0|" + "))" * 20_000
    assert program.notation.show(term(text, program=program)) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(format MSTRS)\n(sort Nat)", "line 1, column 9: the format MSTRS is not supported"),
        ("(format CTRS join)", "the format CTRS join is not supported"),
        ("(format TRS :number 2)", "the format TRS :number 2 is not supported"),
        ("(fun f 1)", "comes first"),
        ("(VAR x)", "older TPDB format"),
        ("(format TRS) (fun f 1) (fun f 2)", "f is declared twice"),
        ("(format TRS) (fun f one)", "expected a count"),
        ("(format TRS) (fun f 2 :theory AC)", r"write \(format ETRS\)"),
        ("(format ETRS) (fun f 2 :theory ACU)", "unknown theory ACU"),
        ("(format ETRS) (fun f 3 :theory C)", "must take 2 arguments"),
        ("(format TRS) (fun f 1) (rule (f x) x (= x x))", "format CTRS oriented"),
        ("(format TRS) (fun f 1)\n(rule (f x x) x)", "line 2, column 8: f takes 1 argument, not 2"),
        ("(format TRS) (fun f 1) (rule (f f) f)", "f takes 1 argument, not 0"),
        ("(format TRS) (fun plus 2) (rule (pluss x y) x)", "did you mean plus"),
        ("(format TRS) (fun f 1) (rule (f x) y)", "the variable y gets no value"),
        (CONDITIONAL + "(rule (f x) x (= y a))", "the variable y gets no value"),
        ("(format TRS) (fun f 1) (rule (f x) x", "never closed"),
        ("(format TRS) (fun |\x1b[2J| 0)", "invisible character"),
    ],
)
def test_a_bad_file_is_refused(system, text, message):
    with pytest.raises(FunLogError, match=message):
        system(text)


@pytest.mark.parametrize(("subject", "message"), [("s(0)", "S-expressions"), ("(s a b)", "s takes 1 argument")])
def test_a_bad_term_is_refused(subject, message):
    done = command("apply", "rules", subject, "-f", PEANO)
    assert done.returncode == 2
    assert message in done.stderr


def test_mutated_files_load_or_are_refused(system):
    chance = random.Random(7)
    originals = [PEANO.read_text(encoding="utf-8"), CONDITIONAL + "(rule (f x) y (= (g x) (pair y a)) :cost 1)"]
    loaded = 0
    for _ in range(400):
        text = chance.choice(originals)
        start = chance.randrange(len(text))
        insert = chance.choice(["", "(", ")", "|", ";", " x ", ":theory", "rule", "=", "0", "é"])
        try:
            program = system(text[:start] + insert + text[start + chance.randrange(4) :])
        except FunLogError as error:
            assert error.at is not None
        else:
            loaded += "rules" in program.labels
    assert 0 < loaded < 400

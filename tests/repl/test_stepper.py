from hypothesis import given, settings
from hypothesis import strategies as st

import funlog as fl
from funlog.repl.stepper import Stepper
from funlog.resources.budget import Budget

# Every rule makes a term smaller, so all closures over them end.
RULES = ["a :> b", "a :> c", "b :> c", "f(x_) :> x", "g(x_, _) :> x", "g(_, x_) :> y where y_ := (a :> b) @ x"]
rules = st.sampled_from(RULES).map(fl.strategy)
steps = st.one_of(rules, st.builds(fl.Choice, rules, rules), st.builds(fl.RWRule, st.builds(fl.Choice, rules, rules)))
leaves = st.one_of(steps, *[st.builds(closure, steps) for closure in (fl.NF, fl.Repeat, fl.Innermost)])
strategies = st.recursive(
    leaves,
    lambda inner: st.one_of(
        *[st.builds(unary, inner) for unary in (fl.Try, fl.Once, fl.Test, fl.NFQ, fl.All, fl.One, fl.Some)],
        *[st.builds(binary, inner, inner) for binary in (fl.Choice, fl.Compose, fl.OrElse)],
        st.builds(fl.IfThenElse, inner, inner, inner),
    ),
    max_leaves=4,
)


def reachable_results(stepper):
    outlook = stepper.look_ahead(Budget(), 100)
    assert outlook.stopped is None
    found = {stepper.derivation.result} if outlook.is_result else set()
    for number in range(1, len(outlook.steps) + 1):
        stepper.look_ahead(Budget(), 100)
        stepper.choose(number)
        found |= reachable_results(stepper)
        stepper.back(1)
    return found


@settings(max_examples=250)
@given(strategies, st.sampled_from(["a", "f(a)", "g(a, a)", "g(f(b), a)"]))
def test_the_choices_lead_to_the_results_of_the_strategy_and_no_others(strategy, subject):
    stepper = Stepper(strategy >> fl.Id, fl.term(subject), fl.Program())
    assert reachable_results(stepper) == set(fl.ApplyRuleList(subject, strategy))


def test_plain_rules_apply_anywhere_and_round_cycles(piped):
    done = piped("rule r: a :> b\nrule r: b :> a\nstep r on f(a, b)\n2\n2\n1\nback 2\npath")
    assert done.lines == ["f(a, b)", "f(a, a)", "f(a, b)", "f(b, b)", "f(a, a)"]
    assert done.messages.startswith("  1. r at [0] → f(«b», b)\n  2. r at [1] → f(a, «a»)\n")
    assert "path: 1 step" in done.messages


def test_a_strategy_offers_only_its_own_steps(piped):
    done = piped("rule r: a :> b\nstep Innermost(r) on f(a, a)\n1\n1")
    assert done.messages == "  1. r at [0] → f(«b», a)\n  1. r at [1] → f(b, «b»)\n  a result of the strategy\n"


def test_steps_of_tests_and_clauses_are_not_offered(piped):
    done = piped("rule r: a :> b\nrule s: x_ :> f(y) where y_ := r @ x\nstep NFQ(r) | Test(r) >> s >> r on a\n1")
    assert done.messages == "  1. s → f(b)\n  a dead end\n"


def test_an_endless_strategy_can_be_stepped_through(piped):
    assert piped("step Exhaust((n_ :> n + 1)) on 0\n1\n1").lines == ["0", "1", "2"]


def test_an_endless_list_of_steps_is_cut(piped):
    done = piped("step (n_ :> m where m_ := Until(Id, (k_ :> k + 1)) @ n) on 0\n3", "--limit", 3)
    assert done.lines == ["0", "2"]
    assert "only the first 3 are listed" in done.messages

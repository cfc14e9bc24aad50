"""Small random rule sets. FUNLOG_CHECK_CASES asks for more of them."""

import os
from itertools import product
from random import Random

import pytest

from funlog import (
    ApplyRule,
    ApplyRuleList,
    FunLogError,
    Innermost,
    Program,
    check,
    complete,
    strategy,
    term,
)
from funlog.terms import Symbol, Variable, subterms, transform
from tests.check.support import Graph, assert_conflicts, assert_loops, small_terms

CASES = int(os.environ.get("FUNLOG_CHECK_CASES", "7"))
FIRST = int(os.environ.get("FUNLOG_CHECK_SEED", "0"))
PLAIN = {"f": [2], "g": [1], "h": [1]}
VARIADIC = {"f": [0, 1, 2, 2, 3], "g": [1], "h": [1, 2]}
KINDS = {
    "plain": (PLAIN, {}),
    "sequences": (VARIADIC, {}),
    "guards": (PLAIN, {}),
    "patterns": (VARIADIC, {}),
    "conditions": (PLAIN, {}),
    "flat": (VARIADIC, {"flat": ["f"]}),
    "orderless": (VARIADIC, {"orderless": ["f"]}),
    "both": (VARIADIC, {"flat": ["f"], "orderless": ["f"]}),
    "identity": (VARIADIC, {"flat": ["f"], "identity": {"f": "a"}}),
    "right identity": (PLAIN, {"identity": {"f": "a"}}),
}


class Writer:
    def __init__(self, kind, random):
        self.kind, self.random, self.heads = kind, random, KINDS[kind][0]
        self.atoms = ["a", "b", "0", "1"] if kind == "guards" else ["a", "b", "c"]

    def pattern(self, depth, bound, *, is_argument=True):
        choice, chance = self.random.choice, self.random.random()
        if is_argument and self.heads is VARIADIC and chance < 0.25:
            bound.add(name := choice("st"))
            return name + ("___" if name == "s" else "__")
        if is_argument and (not depth or chance < 0.6):
            if self.random.random() < 0.3:
                return choice(self.atoms)
            bound.add(name := choice("xxyz"))
            tests = {"guards": ["", "Integer"], "patterns": ["", "", "g", ":b"], "identity": ["", "", "", ":a"]}
            return f"{name}_{choice(tests.get(self.kind, ['']))}"
        if not is_argument and chance < 0.12:
            return choice(self.atoms)
        head = choice(list(self.heads))
        text = f"{head}({', '.join(self.pattern(depth - 1, bound) for _ in range(choice(self.heads[head])))})"
        if self.kind == "patterns" and is_argument and self.random.random() < 0.4:
            bound.add("n")
            return choice([f"(n: {text})", f"(n: ({text} | a))", f"(n: k_<{text}>)"])
        return text

    def value(self, depth, bound, *, is_argument=True):
        choice = self.random.choice
        if not depth or self.random.random() < 0.45:
            names = sorted(bound if is_argument else bound - {"s", "t"})
            if self.kind == "guards" and names and self.random.random() < 0.3:
                return f"{choice(names)} {choice('+-')} {choice([*names, '1'])}"
            return choice(names * 2 + self.atoms)
        head = choice(list(self.heads))
        return f"{head}({', '.join(self.value(depth - 1, bound) for _ in range(choice(self.heads[head])))})"

    def rule(self):
        bound, choice = set(), self.random.choice
        left, clause = self.pattern(2, bound, is_argument=False), ""
        if self.kind == "guards" and bound and self.random.random() < 0.7:
            names = sorted(bound)
            left += f" /; {choice(names)} {choice(['>', '<', '>=', '==', '!='])} {choice([*names, '0', '1'])}"
        if self.kind == "conditions" and self.random.random() < 0.5:
            clause = f" where w_ := Try(g(v_) :> {choice(['v', 'h(v)', 'g(g(v))'])}) @ {self.value(1, bound)}"
            bound.add("w")
        return f"{left} :> {self.value(2, bound, is_argument=False)}{clause}"

    def rules(self, program):
        found, wanted = [], self.random.randint(1, 3)
        while len(found) < wanted:
            try:
                rule = strategy(self.rule(), program=program)
                ApplyRule("a", rule, program=program)
            except FunLogError:
                continue
            found.append(rule)
        return found


@pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_brute_force_agrees_with_every_answer(kind):
    answers = set()
    for seed in range(FIRST, FIRST + CASES):
        random, program = Random(f"{kind} {seed}"), Program(**KINDS[kind][1])
        writer = Writer(kind, random)
        rules = writer.rules(program)
        report, graph = check(rules, program=program, timeout=0.15), Graph(rules, program)
        answers |= {report.terminating, report.confluent}
        print(seed, rules, report, sep="\n")
        if report.loop:
            assert_loops(report.loop, graph, program)
        if report.conflict:
            assert_conflicts(report.conflict, graph, program)
        for subject in small_terms(writer.atoms, writer.heads, random, 40):
            subject = term(subject, program=program)
            assert not (report.terminating and graph.has_cycle(subject)), subject
            assert not (report.confluent and graph.has_conflict(subject)), subject
            for later, earlier in report.shadowed:
                applies = [bool(ApplyRuleList(subject, rule, program=program)) for rule in (earlier, later)]
                assert applies != [False, True], subject
    assert True in answers


def models(random, count):
    """Tables for the symbols over two or three elements."""
    for _ in range(count):
        elements = range(random.choice([2, 2, 3]))
        tables = {name: {(): random.choice(elements)} for name in "abc"}
        tables |= {name: {(x,): random.choice(elements) for x in elements} for name in "gh"}
        yield elements, tables | {"f": {(x, y): random.choice(elements) for x in elements for y in elements}}


def holds(rule, elements, tables):
    names = sorted({part.name for part in subterms(rule.left) if isinstance(part, Variable)})

    def value(part, given):
        if part.head is None:
            return given[part.name] if part.name in given else tables[part.name][()]
        return tables[part.head.name][tuple([value(argument, given) for argument in part.args])]

    assignments = (dict(zip(names, values, strict=True)) for values in product(elements, repeat=len(names)))
    return all(value(rule.left, given) == value(rule.right, given) for given in assignments)


def test_completed_rules_follow_from_the_equations_and_decide_them():
    checked = 0
    for seed in range(FIRST, FIRST + 4 * CASES):
        random, program = Random(seed), Program()
        equations = Writer("plain", random).rules(program)
        try:
            rules = complete(equations, max_steps=300)
        except FunLogError:
            continue
        for elements, tables in models(random, 60):
            if all(holds(equation, elements, tables) for equation in equations):
                assert all(holds(rule, elements, tables) for rule in rules), (equations, rules)
                checked += 1
        for equation in equations:
            left = transform(equation.left, lambda part: Symbol(part.name) if isinstance(part, Variable) else part)
            assert Innermost(rules)(left) is Innermost(rules)(equation.right)
        graph = Graph(rules, program)
        for subject in small_terms("abc", PLAIN, random, 5):
            assert not graph.has_cycle(subject) and not graph.has_conflict(subject), (equations, rules)
    assert checked > CASES

"""Brute force and replay, on the public API alone, so that they share nothing with the methods that they test."""

from itertools import product

from funlog import ApplyRuleList, At, Choice, EvaluationError, Program, RWRule, Symbol, load, term
from funlog.terms import compound, subterms
from funlog.terms.measure import size


def program_of(text, folder, name="rules.fl"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return load(path, program=Program())


class Graph:
    """The steps of rules applied anywhere."""

    def __init__(self, rules, program):
        self._step, self._program, self._known = RWRule(Choice(*rules)), program, {}

    def successors(self, subject):
        if subject not in self._known:
            try:
                self._known[subject] = ApplyRuleList(subject, self._step, program=self._program, compiled=False)
            except EvaluationError:
                self._known[subject] = None
        return self._known[subject]

    def reachable(self, start, most=40):
        """The terms that were found, and whether those are all."""
        found, is_all = [start], True
        for subject in found:
            following = self.successors(subject) if size(subject) < 30 and len(found) < most else None
            is_all &= following is not None
            found += [new for new in following or () if new not in found]
        return found, is_all

    def has_cycle(self, start):
        left = {subject for subject in self.reachable(start)[0] if self._known.get(subject)}
        while ending := {subject for subject in left if left.isdisjoint(self._known[subject])}:
            left -= ending
        return bool(left)

    def has_conflict(self, start):
        found, is_all = self.reachable(start)
        if sum(self._known.get(subject) == [] for subject in found) > 1:
            return True
        return is_all and not set.intersection(*[set(self.reachable(subject, 10**6)[0]) for subject in found])


def replayed(start, steps, program):
    for rule, position, result in steps:
        assert result in ApplyRuleList(start, At(position, rule), program=program)
        start = result
    return start


def instance(subject, values, program):
    def put(part):
        if part.head is None:
            return values.get(part, (part,))
        return (compound(part.head, tuple([item for argument in part.args for item in put(argument)])),)

    return term(put(subject)[0], program=program)


def assert_loops(loop, graph, program):
    """The steps replay, and the same number of steps can be taken again from where they end."""
    end = replayed(loop.start, loop.steps, program)
    again = instance(loop.start, loop.values, program)
    assert again in subterms(end)
    for before, after in zip([loop.start, *[step.result for step in loop.steps]], loop.steps, strict=False):
        before, after = [instance(subject, loop.values, program) for subject in (before, after.result)]
        assert after in graph.successors(before)


def assert_conflicts(conflict, graph, program):
    ends = [replayed(conflict.start, steps, program) for steps in (conflict.left, conflict.right)]
    ones, others = [graph.reachable(end)[0] for end in ends]
    assert set(ones).isdisjoint(others)


def small_terms(atoms, heads, random, count):
    """All of depth one, and `count` deeper ones."""
    found = [term(atom) for atom in atoms]
    for head, arities in heads.items():
        found += [Symbol(head)(*args) for arity in arities for args in product(found[: len(atoms)], repeat=arity)]
    for _ in range(count):
        head = random.choice(list(heads))
        found.append(
            Symbol(head)(*random.choices([one for one in found if size(one) < 7], k=random.choice(heads[head])))
        )
    return found

"""Random terms, rules and strategies. Patterns are made by blurring a term, so that they often match it."""

import random
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from hypothesis import strategies as st

from funlog import Compound, FunLogError, LimitExceeded, Program, results, strategy, term
from funlog.compiler.modulo import pools, store, usage
from funlog.terms import bags

seeds = st.integers(0, 2**32).map(random.Random)

ATOMS = ["a", "b", "False", "0", "1", "2"]
HEADS = ["f", "g", "List"]


def random_term(rng, depth=3, heads=HEADS, widths=(0, 1, 1, 2, 2, 3, 4)):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(ATOMS)
    args = [random_term(rng, rng.randrange(depth), heads, widths) for _ in range(rng.choice(widths))]
    return f"{rng.choice(heads)}({', '.join(args)})"


def random_program(rng):
    return Program() if rng.random() < 0.55 else random_theory(rng, with_identities=False)


def random_theory(rng, heads=HEADS[:2], with_identities=True):
    flat, orderless = ([head for head in heads if rng.random() < 0.6] for _ in range(2))
    may_have_one = [head for head in heads if with_identities and (head in flat or head not in orderless)]
    identity = {head: term(rng.choice(["0", "1", "a"])) for head in may_have_one if rng.random() < 0.5}
    return Program(flat=flat, orderless=orderless, identity=identity)


class RuleMaker:
    """With a `program`, some arguments are optional, and some guards overflow."""

    def __init__(self, rng, fancy=True, program=None, heads=HEADS):
        self.rng = rng
        self.heads = heads
        self.program = program
        self.fancy = fancy
        self.singles, self.sequences, self.contexts = [], [], []

    def name(self, pool, choices):
        pool.append(self.rng.choice(choices))
        return pool[-1]

    def pattern(self, subject, root=False):
        rng = self.rng
        roll = 1 if root and (not self.fancy or rng.random() < 0.7) else rng.random()
        if roll < 0.35:
            return self.name(self.singles, "xyzuw") + "_" + rng.choice([""] * 6 + ["Integer", "Symbol", "f", "?EvenQ"])
        if roll < 0.42:
            return "_"
        if roll < 0.46:
            return f"({self.name(self.singles, 'nx')}: {self.pattern(subject)})"
        if roll < 0.50:
            return f"({self.pattern(subject)} /; {self.guard()})"
        if roll < 0.55:
            options = [RuleMaker(rng).pattern(part) for part in (subject, term(random_term(rng, 1)))]
            return f"({' | '.join(rng.sample(options, 2))})"
        if roll < 0.57 and self.fancy and not self.contexts:
            return f"{self.name(self.contexts, 'k')}_<({self.pattern(rng.choice([subject, *subject.args]))})>"
        if not isinstance(subject, Compound):
            return str(subject)
        parts, args = [], list(subject.args)
        while args or rng.random() < 0.1:
            if not args or rng.random() < (0.4 if self.fancy else 0.1):
                name = self.name(self.sequences, "pqrs") if rng.random() < 0.7 else ""
                parts.append(name + rng.choice(["__", "___", "___"]) + rng.choice([""] * 8 + ["Symbol", "?AtomQ"]))
                del args[: rng.randrange(3)]
            else:
                parts.append(self.pattern(args.pop(0)))
        variable_head = rng.random() < 0.07 and (self.fancy or not root)
        while self.program and rng.random() < 0.3:
            place = rng.randint(0, len(parts))
            parts[place : place + rng.randrange(2)] = [self.optional(None if variable_head else subject.head)]
        return f"{self.name(self.singles, 'h') + '_' if variable_head else subject.head}({', '.join(parts)})"

    def optional(self, head):
        variable = self.name(self.singles, "xyzuw") + "_" + self.rng.choice(["", "", "Integer"])
        has_identity = head in self.program.environment.theory.identities
        return variable + ("." if has_identity and self.rng.random() < 0.8 else f":{self.rng.choice(ATOMS)}")

    def number(self, depth=1):
        rng = self.rng
        if self.sequences and rng.random() < 0.25:
            return f"Length([{rng.choice(self.sequences)}])"
        if depth and rng.random() < 0.35:
            form = rng.choice(["({} + {})", "({} - {})", "({} * {})", "Mod({}, {})", "({} / {})"])
            return form.format(self.number(depth - 1), self.number(depth - 1))
        return rng.choice([*self.singles * 2, "0", "1", "2", *(["1.0e308"] if self.program else [])])

    def guard(self, depth=1):
        rng = self.rng
        if depth and rng.random() < 0.4:
            return rng.choice(["({} && {})", "({} || {})", "!({} && {})"]).format(self.guard(0), self.guard(0))
        if rng.random() < 0.15:
            return f"FreeQ({self.right(1)}, {rng.choice(ATOMS)})"
        return f"{self.number()} {rng.choice(['==', '!=', '!=', '<', '<=', '>='])} {self.number()}"

    def right(self, depth=2):
        rng = self.rng
        roll = rng.random()
        if depth == 0 or roll < 0.3:
            return rng.choice([*self.singles * 4, *ATOMS])
        if roll < 0.4:
            return self.number(2)
        if roll < 0.46:
            return f"If({self.guard(0)}, {self.right(depth - 1)}, {self.right(depth - 1)})"
        if self.contexts and roll < 0.8:
            return f"k<({self.right(depth - 1)})>"
        args = [
            rng.choice(self.sequences) if self.sequences and rng.random() < 0.4 else self.right(depth - 1)
            for _ in range(rng.choice([1, 1, 2, 2, 3]))
        ]
        return f"{'h' if 'h' in self.singles else rng.choice([*self.heads, 'e', 'e'])}({', '.join(args)})"

    def rule(self, subject, where=None):
        rng = self.rng
        left = self.pattern(subject, root=True)
        guard = f" /; {self.guard()}" if rng.random() < 0.3 else ""
        clause = ""
        if where and rng.random() < 0.25:
            argument = self.right(1)
            clause = f" where {self.pattern(term(random_term(rng, 1)))} := {where} @ {argument}"
        return f"({left}{guard} :> {self.right()}{clause})"


def random_rule(rng, subject, *, fancy=True, where=None, program=None, heads=HEADS):
    """A well-formed rule that resembles some subterm of `subject`."""
    while True:
        target = term(subject, program=program)
        while target.args and rng.random() < 0.4:
            target = rng.choice(target.args)
        text = RuleMaker(rng, fancy, program, heads).rule(target, where)
        try:
            strategy(text)
        except FunLogError:
            continue
        return text


# `+` and `*` stand for two flat symbols. Most sets of these rules have several normal forms, and some raise errors.
LAWS = [
    *[
        "u(x_) :> 0",
        "u(x_) :> 1",
        "u(a) :> 1 / 0",
        "v(x_) :> x + x",
        "v(x_) :> x * b",
        "v(x_) :> x",
        "v(b) :> 2 / 0",
    ],
    *[
        "w(x_ + y_) :> w(x) + w(y)",
        "w(x_ * y_) :> u(x) * y + x * v(y)",
        "w(x_) :> u(x) * (x + v(x))",
        "w(x_) :> x ^ u(x)",
    ],
    *["x_ + x_ :> 2 * x", "x_ + x_ :> u(x)", "x_ * x_ :> x ^ 2", "a + b :> c", "a * b :> 1", "a + x_ :> v(x)"],
    *[
        "x_ + -x_ :> 0",
        "a + r___ :> [r]",
        "b + x_ + r___ :> Plus(w(x), r)",
        "0 * r___ :> 0",
        "x_ + x_ + r__ :> Plus(r)",
    ],
    *["j_Number * k_Number :> j * k", "j_Number + k_Number :> j + k", "x_ * (y_ + z_) :> x * y + x * z"],
    *["j_Number:1 * t_ + k_Number:1 * t_ :> (j + k) * t", "x_ ^ m_:1 * x_ ^ n_:1 :> x ^ (m + n)", "x_ ^ 2 :> v(x)"],
    *["(a + y_) * r___ :> Times(y, r) + Times(r)", "v(x_ + r___) /; FreeQ(x, a) :> Plus(r) * x", "u(x_) + v(x_) :> x"],
    *["x_Symbol + y_Symbol /; x != y :> u(y) + x where b := normal @ v(x)", "u(x_) + n__Number :> Plus(n)"],
    *["x_Number + y_Number /; 1 / x > y :> y", "w(k_:1 * x_) :> k * w(x)", "c * x_:2 :> x * c", "c + y_ :> y"],
    *[
        "u(x_) + y_ /; y == x :> v(y)",
        "u(x_) * v(y_) /; y == 2 / x :> x",
        "x_ /; x == u(c) :> b + b",
        "h_(x_, c, r___) :> h(r)",
    ],
    *[
        "a + a :> b",
        "b + b + b :> a",
        "v(x_) :> x + x + x + x + x + x",
        "u(x_) :> v(v(x))",
        "a + b + r___ :> c + r + b",
    ],
]


def random_algebra(rng):
    """A subject, some of the `LAWS`, and a program for them."""

    def expression(depth):
        if not depth or rng.random() < 0.15:
            return rng.choice("aaabbc0122")
        if rng.random() < 0.4:
            return f"{rng.choice('uuvvw-')}({expression(depth - 1)})"
        operands = [expression(rng.randrange(depth)) for _ in range(rng.choice([1, 1, 1, 2, 5]))]
        return f"({rng.choice([' + ', ' * ']).join([expression(depth - 1), *operands])})"

    heads = ["Plus", "Times"]
    identity = {head: element for head, element in {"Plus": 0, "Times": 1, "Power": 1}.items() if rng.random() < 0.8}
    program = Program(flat=heads, orderless=[head for head in heads if rng.random() < 0.8], identity=identity)
    return expression(4), rng.sample(LAWS, rng.randint(3, 12)), program


# Steps on a multiset `m`. Most make it smaller, or move its items towards 0.
REACTIONS = [
    *["m(a, b) :> c", "m(a, a) :> b", "m(c, c) :> m(a, p(1))", "m(b, b, r___) :> m(c, r)", "m(c, a, r_) :> m(r, q(2))"],
    *["m(p(x_), p(x_)) :> q(x)", "m(p(x_), q(x_)) :> x", "m(p(x_), q(y_)) /; y == x + 1 :> p(y)", "m(x_, x_) :> x"],
    *["m(q(x_), q(y_)) /; x < y :> m(q(x), a)", "m(x_, p(x_)) :> b", "m(q(x_), r___) /; x > 0 :> m(q(x - 1), r)"],
    *["m(x_Integer, y_Integer) :> x + y", "m(p(x_), y_) /; y == 2 / x :> c", "m(x_, x_, r__) :> m(p(x), r)"],
    *["m(b, r___) /; Length([r]) < 6 :> m(r)", "m(c, p(x_), r___) :> m(s, r) where s_ := normal @ m(q(x), a)"],
    *["m(p(x_), k_Integer:1, r___) :> m(p(x), r)", "m(q(0), r___) :> m(r, go(m(r)))", "go(m(p(x_), ___)) :> x"],
    *[
        "m(a, r___Symbol) :> m(r)",
        "m(q(x_), s(m(x_, ___))) :> a",
        "m(c, q(x_)) :> s(m(x, a, b, c, 1))",
        "m(b, x_) :> x",
    ],
]


def random_multiset(rng):
    """A subject with many equal items, some of the `REACTIONS`, and a program for them."""
    kinds = rng.sample(["a", "b", "c", "0", "1", "2.0", *(f"{head}({n})" for head in "pq" for n in range(3))], 5)
    items = [kind for kind in kinds for _ in range(rng.choice([0, 1, 1, 2, 3, 9]))]
    program = Program(flat=["m"], orderless=["m"], identity=rng.choice([{}, {}, {"m": 0}]))
    return f"m({', '.join(items)})", rng.sample(REACTIONS, rng.randint(2, 5)), program


FORMS = [
    *["({} | {})", "({} >> {})"] * 3,
    *["OrElse({}, {})", "IfThenElse({}, {}, {})", "Repeat({}, {})", "Until({}, {})", "Repeat({}, Id)"],
    *[f"{name}({{}})" for name in ["Try", "Once", "Test", "NFQ", "NF", "All", "One", "Some", "TopDown", "BottomUp"]],
    *["Innermost({})", "Outermost({})"],
    *["RWRule({})", 'RWRule({}, traversal="LeftmostOut")', "RWRule({}, prohibit=[g])", "At([0], {})", "Exhaust({})"],
    *["NF(RWRule({}))", 'NF(RWRule({}, traversal="LeftmostOut"))', "BottomUp(Try({}))", "Rec(t, {} | One(t))"],
]


def random_strategy(rng, subject, depth=2):
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(["Id", "Fail"]) if rng.random() < 0.12 else random_rule(rng, subject, where="Try(a :> b)")
    return rng.choice(FORMS).format(*[random_strategy(rng, subject, rng.randrange(depth)) for _ in range(3)])


@contextmanager
def narrow_terms_as_wide(wanted=True):
    """Takes the paths for wide orderless terms on terms so small that the plain engine can check them."""
    with ExitStack() as stack:
        if wanted:
            stack.enter_context(patch.multiple(bags, _LEAST_WEAR=5, _LONGEST_PATCH=3))
            stack.enter_context(patch.multiple(pools, NARROW=3, NARROW_INTERNED=3, _FIRST_PORTION=1))
            stack.enter_context(patch.multiple(usage, MOST_PICKS=3))
            stack.enter_context(patch.multiple(store, _LONGEST_LIST=3))
        yield


def outcome(subject, text, max_steps=150, **options):
    """The results, and how the run ended: "done", "limit" or the error."""
    found = []
    try:
        found += results(subject, text, max_steps=max_steps, **options)
    except LimitExceeded:
        return found, "limit"
    except FunLogError as error:
        return found, f"error: {error}"
    return found, "done"

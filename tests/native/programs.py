"""Random rule sets. Most calls go to an earlier function or count down, so that most runs end, and not at once."""

import warnings

from funlog import DeclareFunction, DeclareRule, FunLogWarning, Program

EDGES = [sign * 2**bits + shift for bits in (31, 62, 63) for sign in (1, -1) for shift in (-1, 0, 1)]
RARE_ATOMS = [*map(str, EDGES), "1/2", "1.0", "2.5", '"s"', '"t"', "True", "False", "e()", "k"]
ALGEBRA = {"flat": ["Plus", "Times"], "orderless": ["Plus", "Times"], "identity": {"Plus": 0, "Times": 1}}
CONSTRUCTORS = {"s": 1, "p": 2, "t": 3, "List": 2, "u": 2}
ON_NUMBERS = ["Plus", "Plus", "Subtract", "Subtract", "Times", "Mod", "Quotient", "Divide", "Max", "Min", "GCD"]
TESTS = ["Less", "LessEqual", "Greater", "GreaterEqual", "Equal", "Unequal"]
OF_ONE = ["Minus", "Abs", "Length", "Head", "Quote", "half", "wrap", "Size"]
TESTS_OF_ONE = ["IntegerQ", "NumberQ", "AtomQ", "EvenQ", "OddQ"]
HEAD_TESTS = ["Integer", "Number", "Rational", "Real", "Symbol", "String", "Boolean", "s", "p", "u", "other"]


def half(number):
    return 10 // number if isinstance(number, int) else None


def wrap(value):
    return [value, 1]


class RandomProgram:
    def __init__(self, rng):
        self.rng = rng
        self.numeric = rng.choice([0.1, 0.5, 0.9])
        self.oddness = rng.choice([0, 0.03, 0.15])
        self.arities = [rng.choice([1, 1, 2, 2, 3, 8]) for _ in range(rng.randint(1, 4))]
        self.rules = [self.rule(index) for index in range(len(self.arities)) for _ in range(rng.randint(1, 4))]
        self.rules += [rule for rule in ["k :> s(a)", "True :> a", "e() :> 1"] if rng.random() < 2 * self.oddness]
        if rng.random() < 2 * self.oddness:
            self.rules.append(
                rng.choice(
                    ["[a, xs___] :> [xs]", "t(xs___, 1) :> p(Length([xs]), a)", "u(a, x_) :> s(x)", "u(x_, x_) :> x"]
                )
            )
        last = len(self.arities)
        step = self.call(["n", "x"], last, 2)
        loops = [f"go(n - 1, {step})", f"p({step}, go(n - 1, x))", f"go(n - 1, p(x, {step}))"]
        self.rules += [
            "go(0, x_) :> x",
            f"go(n_Integer, x_) :> {rng.choice([*loops, 'p(go(n - 1, x), go(n - 1, x))'])}",
        ]
        self.theory = rng.choice(
            [{}, {}, {}, {"flat": ["u"]}, {"flat": ["u"], "orderless": ["u"]}, {"identity": {"u": 0}}, ALGEBRA]
        )
        self.step = rng.choice(["r", "r", "r | Compute"])

    def program(self):
        program = Program(include=["functions"], **self.theory)
        for function in (half, wrap):
            DeclareFunction(function, pure=True, program=program)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FunLogWarning)
            DeclareRule([rule.replace("STEP", self.step) for rule in self.rules], "r", program=program)
        return program

    def subject(self):
        rng, value = self.rng, self.data(3)
        call = f"go({rng.randint(1, 7)}, {value})"
        return rng.choice([call, call, f"other({call}, {self.call([], len(self.arities), 0)}, 1 + 2)"])

    def is_odd(self):
        return self.rng.random() < self.oddness

    def atom(self):
        if self.is_odd():
            return self.rng.choice(RARE_ATOMS)
        return str(self.rng.randint(-2, 4)) if self.rng.random() < self.numeric else self.rng.choice("ab")

    def compound(self, argument):
        head, arity = self.rng.choice([*CONSTRUCTORS.items()][: 5 if self.oddness else 3])
        return f"{head}({', '.join(argument() for _ in range(arity))})"

    def data(self, depth):
        if not depth or self.rng.random() < self.numeric:
            return f"other({self.atom()})" if self.is_odd() else self.atom()
        return self.compound(lambda: self.data(depth - 1))

    def pattern(self, names, depth):
        rng, choice = self.rng, self.rng.random()
        if choice < 0.6 or not depth:
            name = rng.choice(names) if names and rng.random() < 0.1 else f"v{len(names)}"
            names.append(name)
            if depth and rng.random() < 0.15:
                return f"({name}: ({self.atom()} | {self.data(2)} | s(_)))"
            return f"{name}_{rng.choice(HEAD_TESTS) if rng.random() < 0.15 else ''}"
        return self.data(1) if choice < 0.8 else self.compound(lambda: self.pattern(names, depth - 1))

    def call(self, names, before, depth):
        index = self.rng.randrange(len(self.arities) if self.rng.random() < 0.07 or not before else before)
        depths = [max(depth - 1, 0) * (place in (0, 1, 7)) for place in range(self.arities[index])]
        arguments = [self.value(names, before, each) for each in depths]
        return f"f{index}({', '.join(arguments)})"

    def value(self, names, before, depth):
        rng = self.rng

        def inner():
            return self.value(names, before, depth - 1)

        if not depth or rng.random() < 0.2:
            return rng.choice(names) if names and rng.random() < 0.75 else self.atom()
        if self.is_odd():
            odd = [
                f"{rng.choice(OF_ONE)}({inner()})",
                self.test(names, 2),
                f"Power({inner()}, {rng.choice([-1, 0, 1, 2, 3, 62, 63, 64])})",
            ]
            return rng.choice(odd)
        if rng.random() < 0.4 and (before or rng.random() < 0.1):
            return self.call(names, before, depth)
        if rng.random() < 0.15:
            return f"If({self.test(names, 2)}, {inner()}, {inner()})"
        return (
            f"{rng.choice(ON_NUMBERS)}({inner()}, {inner()})" if rng.random() < self.numeric else self.compound(inner)
        )

    def test(self, names, depth):
        rng, choice = self.rng, self.rng.random()
        if depth and choice < 0.25:
            return f"{rng.choice(['And', 'Or'])}({self.test(names, depth - 1)}, Not({self.test(names, depth - 1)}))"
        if choice < 0.45:
            return f"{rng.choice(TESTS_OF_ONE)}({self.value(names, 0, 1)})"
        return f"{rng.choice(TESTS)}({self.value(names, 0, depth and 1)}, {self.value(names, 0, 0)})"

    def rule(self, index):
        rng, names = self.rng, []
        arity = self.arities[index]
        left = f"f{index}({', '.join(self.pattern(names, 2 * (place < 2)) for place in range(arity))})"
        guard = f" /; {self.test(names, 2)}" if rng.random() < 0.3 else ""
        clauses = ""
        while rng.random() < 0.25:
            subject = self.value(names, index, 2)
            clauses += f" where {self.pattern(names, 1)} := Innermost(STEP) @ {subject}"
        return f"{left}{guard} :> {self.value(names, index, 3)}{clauses}"

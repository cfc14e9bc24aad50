"""How the cost grows with the size of the job and of the rule set, and what start-up costs."""

from collections.abc import Iterator

from benchmarks.harness import funlog, python, table

PRELUDE = "from funlog import *\n"
FIBONACCI = """
DeclareRule(["add(z, y_) :> y", "add(s(x_), y_) :> s(add(x, y))", "fib(z) :> z", "fib(s(z)) :> s(z)",
             "fib(s(s(x_))) :> add(fib(s(x)), fib(x))"], "r")
ApplyRule("fib(" + "s(" * 24 + "z" + ")" * 25, {strategy!r}, memo=False)
"""
JOBS = {
    "read, rewrite and print a deep term": (
        100_000,
        'str(ApplyRule("f(" * {n} + "a" + ")" * {n}, "Innermost(a :> b)"))',
    ),
    "read, match and print a wide list": (
        100_000,
        'str(ApplyRule("[" + "a, " * {n} + "b]", "[x___, b, y___] :> [b, x, y]"))',
    ),
    "`BottomUp` over a deep term": (100_000, 'ApplyRule("f(" * {n} + "a" + ")" * {n}, "BottomUp(Try(a :> b))")'),
    "a long derivation under `Repeat`": (100_000, 'ApplyRule({n}, "Repeat(n_ /; n > 0 :> n - 1, Id)")'),
    "a long innermost run": (1_000_000, 'ApplyRule("c({n})", "Innermost(c(n_) /; n > 0 :> c(n - 1))")'),
    "all normal forms on a grid of n points": (
        16_000,
        'k = int({n} ** 0.5)\nApplyRuleList("p(0, 0)", f"NF((p(x_, y_) /; x < {{k}} :> p(x + 1, y))'
        ' | (p(x_, y_) /; y < {{k}} :> p(x, y + 1)))")',
    ),
}
RING = """
import time
DeclareRule(["{left} :> {right}".format(i=i, j=(i + 1) % {count}) for i in range({count})], "r")
def seconds(steps):
    started = time.process_time()
    try:
        ApplyRule("{start}", "{strategy}", max_steps=steps, memo=False, native=False)
    except LimitExceeded:
        return time.process_time() - started
seconds(2000)
print(min(seconds(200_000) for _ in range(5)))
"""


def growth() -> Iterator[list[object]]:
    for name, (size, code) in JOBS.items():
        small, large = (python(PRELUDE + code.format(n=n), repeats=2) for n in (size, 10 * size))
        yield [
            name,
            f"{10 * size:,}",
            large.seconds,
            round(large.mib),
            large.seconds / small.seconds,
            large.mib / small.mib,
        ]


def rule_counts() -> Iterator[list[object]]:
    rings = [
        ("f{i}(x_)", "f{j}(x)", "f0(a)"),
        ("f(k{i}, x_)", "f(k{j}, x)", "f(k0, a)"),
        ("[{i}, x___]", "[{j}, x]", "[0]"),
    ]
    for left, right, start in rings:
        for strategy in ("Innermost(r)", "Exhaust(r)"):
            settings = {"left": left, "right": right, "start": start, "strategy": strategy}
            few, many = (float(python(PRELUDE + RING.format(count=n, **settings), 1).output) for n in (10, 1000))
            yield [f"`{left} :> {right}`", f"`{strategy}`", few * 5, many / few]


def run() -> None:
    table(["job", "n", "s", "MiB", "time / time at n/10", "memory / memory at n/10"], growth())
    table(["rules", "strategy", "µs a step with 10 rules", "1,000 rules / 10 rules"], rule_counts())
    innermost, nf = (python(PRELUDE + FIBONACCI.format(strategy=text)) for text in ("Innermost(r)", "NF(RWRule(r))"))
    ours, bare = funlog("apply", "a :> b", "a", repeats=20), python("pass", repeats=20)
    rows = [
        ["`NF(RWRule(r))` / `Innermost(r)`", nf.seconds, nf.seconds / innermost.seconds],
        ["`funlog apply 'a :> b' a` / `python -c pass`", ours.seconds, ours.seconds / bare.seconds],
    ]
    table(["", "s", "ratio"], rows)

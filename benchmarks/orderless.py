"""All matches under an orderless symbol, beside MatchPy. Times are taken inside one process, without start-up."""

from collections.abc import Callable, Iterator
from time import process_time

from benchmarks.harness import Unavailable, table
from funlog import ApplyRuleList, Program, term


def best_time(job: Callable[[], int]) -> tuple[float, int]:
    times: list[float] = []
    while len(times) < 20 and sum(times) < 1:
        started = process_time()
        count = job()
        times.append(process_time() - started)
    return min(times), count


def rows() -> Iterator[list[object]]:
    from matchpy import Arity, Operation, Pattern, Symbol, Wildcard, match

    bag = Operation.new("p", Arity.variadic, commutative=True)
    f, g = Operation.new("f", Arity.unary), Operation.new("g", Arity.unary)
    x, rest = Wildcard.dot("x"), Wildcard.star("rest")
    program = Program(orderless=["p"])
    jobs = {
        "p(x_, rest___)": (bag(x, rest), lambda n: [Symbol(f"a{i}") for i in range(n)]),
        "p(x_, x_, rest___)": (bag(x, x, rest), lambda n: [Symbol(f"a{i % (n - 2)}") for i in range(n)]),
        "p(f(x_), g(x_), rest___)": (
            bag(f(x), g(x), rest),
            lambda n: [head(Symbol(f"a{i}")) for head in (f, g) for i in range(n // 2)],
        ),
    }
    for text, (pattern, arguments) in jobs.items():
        for size in (10, 100, 1000):
            theirs, prepared = bag(*arguments(size)), Pattern(pattern)
            ours = term(str(theirs), program=program)
            our_time, count = best_time(lambda: len(ApplyRuleList(ours, f"{text} :> [x, rest]", program=program)))  # noqa: B023
            their_time, their_count = best_time(lambda: sum(1 for _ in match(theirs, prepared)))  # noqa: B023
            assert count == their_count
            yield [f"`{text}`", size, count, 1000 * our_time, their_time / our_time]


def run() -> None:
    try:
        table(["pattern", "arguments", "matches", "FunLog, ms", "MatchPy / FunLog"], rows())
    except ImportError:
        raise Unavailable("MatchPy is not installed") from None

"""The bridges, beside what a Python programmer would use instead: a libcst transformer, and SymPy's own `match`."""

import ast
import sysconfig
from collections.abc import Callable, Iterator
from pathlib import Path
from time import process_time
from typing import Any

from benchmarks.harness import Unavailable, table
from funlog import BottomUp, Innermost, TopDown, Try
from funlog.bridges import python_rule, rewrite, rewrite_source

MODULE = Path(sysconfig.get_path("stdlib")) / "tarfile.py"

# An integrand and its integral, for any function f of the table.
FORMS = [
    ("c_. * {f}(a_. * x + b_.)", "c * {F}(a * x + b) / a"),
    ("c_. * x * {f}(a_. * x^2 + b_.)", "c * {F}(a * x^2 + b) / (2 * a)"),
    ("c_. * x^2 * {f}(a_. * x^3 + b_.)", "c * {F}(a * x^3 + b) / (3 * a)"),
    ("c_. * {f}(a_. * log(x) + b_.) / x", "c * {F}(a * log(x) + b) / a"),
    ("c_. * {f}(a_. * sqrt(x) + b_.) / sqrt(x)", "2 * c * {F}(a * sqrt(x) + b) / a"),
]
INTEGRALS = {
    **{"sin": "-cos", "cos": "sin", "sinh": "cosh", "cosh": "sinh", "exp": "exp", "sign": "Abs"},
    **{"airyaiprime": "airyai", "airybiprime": "airybi", "sinc": "Si", "DiracDelta": "Heaviside"},
}


def least_time(job: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = process_time()
        job()
        times.append(process_time() - start)
    return min(times)


def source_rows() -> Iterator[list[object]]:
    import libcst

    class Swap(libcst.CSTTransformer):
        def leave_Comparison(self, original_node: Any, updated_node: Any) -> Any:
            first, *others = updated_node.comparisons
            if others or not isinstance(first.operator, libcst.Equal):
                return updated_node
            swapped = first.with_changes(comparator=updated_node.left)
            return updated_node.with_changes(left=first.comparator, comparisons=[swapped])

    class NameResults(libcst.CSTTransformer):
        def leave_Return(self, original_node: Any, updated_node: Any) -> Any:
            if updated_node.value is None:
                return updated_node
            name = libcst.Name("result")
            named = libcst.Assign([libcst.AssignTarget(name)], updated_node.value)
            return libcst.FlattenSentinel([named, updated_node.with_changes(value=name)])

    class Rename(libcst.CSTTransformer):
        def leave_Name(self, original_node: Any, updated_node: Any) -> Any:
            return updated_node.with_changes(value="this") if updated_node.value == "self" else updated_node

    source = MODULE.read_text(encoding="utf-8")
    changes = [
        ("swap the operands of `==`", Swap, TopDown(Try(python_rule("a_ == b_", "b == a")))),
        ("name what is returned", NameResults, BottomUp(Try(python_rule("return x_", "result = x\nreturn result")))),
        ("rename `self`", Rename, Innermost('"self" :> "this"')),
    ]
    for name, transformer, strategy in changes:

        def theirs(transformer: Any = transformer) -> str:
            return libcst.parse_module(source).visit(transformer()).code

        def ours(strategy: Any = strategy) -> str:
            return rewrite_source(source, strategy)

        assert ast.dump(ast.parse(ours())) == ast.dump(ast.parse(theirs())) != ast.dump(ast.parse(source))
        seconds = least_time(theirs)
        yield [name, source.count("\n"), seconds, least_time(ours) / seconds]


def sympy_rows() -> Iterator[list[object]]:
    import sympy

    x = sympy.Symbol("x")
    wilds = {name: sympy.Wild(name, exclude=[x]) for name in "abc"}
    sides = [(left.format(f=f), right.format(F=F)) for f, F in INTEGRALS.items() for left, right in FORMS]
    rules = [f"{left} /; FreeQ([a, b, c], x) :> {right}" for left, right in sides]
    patterns = [[sympy.sympify(side.replace("_.", ""), wilds) for side in pair] for pair in sides]

    def by_match(integrand: Any) -> Any:
        for left, right in patterns:
            if (found := integrand.match(left)) and len(found) == len(wilds):
                return right.xreplace(found)
        return integrand

    # Each round has other coefficients, so that SymPy's cache does not answer for either side.
    rounds = [
        [left.xreplace(dict(zip(wilds.values(), values, strict=True))) for left, _ in patterns]
        for values in map(sympy.Tuple, range(2, 9), [0, 1] * 4, range(1, 8))
    ]
    first = least_time(lambda: rewrite(rounds[0][0], rules), 1)
    assert all((rewrite(integrand, rules) - by_match(integrand)).expand() == 0 for integrand in rounds.pop())
    theirs = least_time(lambda: [by_match(integrand) for integrand in rounds.pop()])
    ours = least_time(lambda: [rewrite(integrand, rules) for integrand in rounds.pop()])
    yield [len(rules), 1000 * theirs / len(rules), 1000 * ours / len(rules), theirs / ours, first]


def run() -> None:
    try:
        table([f"change to `{MODULE.name}`", "lines", "libcst, s", "`rewrite_source` / libcst"], source_rows())
        table(["rules", "`expr.match`, ms", "`rewrite`, ms", "times as fast", "first call, s"], sympy_rows())
    except ImportError as error:
        raise Unavailable(f"{error.name} is not installed") from None

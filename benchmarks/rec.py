"""Innermost rewriting beside Maude: the timed REC set, and three programs of our own that repeat little work."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

from benchmarks.harness import Measure, funlog, input_file, maude, table
from funlog.formats.rec import read_specifications
from funlog.terms import Symbol, Term, fold

TIMED = [
    *["tak36", "benchexpr20", "benchsym22", "benchtree20", "evalexpr", "fib32", "bubblesort720"],
    *["quicksort1000", "mergesort1000", "sieve1000", "hanoi16", "factorial9", "revnat1000"],
]
# Where its memo does not help, Maude can take a thousand times as long with it.
MAUDE_MEMO_SECONDS = 15


def as_maude(path: Path, *, memo: bool = False) -> str:
    """The specification as a functional module of one sort."""
    specifications = read_specifications(str(path))
    arities = {name: arity for each in specifications for name, arity in each.arities.items()}
    equations = [equation for each in specifications for equation in each.equations]
    defined = {str((equation.left.head or equation.left).name) for equation in equations}

    def name_of(name: str) -> str:
        """A name that is free in Maude, and about as short, since printing the result is part of the time."""
        safe = name.replace("_", "-").replace("'", "-p").replace('"', "-q")
        return f"{safe}$" if name in arities else f"{safe}:T"

    def show(term: Term) -> str:
        def node(part: Term, args: list[str]) -> str:
            return name_of(part.name) if isinstance(part, Symbol) else f"{name_of(part.head.name)}({', '.join(args)})"

        return fold(term, node)

    lines = ["fmod REC is sort T ."]
    for name, arity in arities.items():
        lines.append(f"op {name_of(name)} : {'T ' * arity}-> T {'[memo] ' * (memo and name in defined)}.")
    for left, right, conditions, _ in equations:
        tests = [f"{show(a)} = {show(b)}" if equal else f"{show(a)} =/= {show(b)}" for a, b, equal in conditions]
        keyword, condition = ("ceq", " if " + " /\\ ".join(tests)) if tests else ("eq", "")
        lines.append(f"{keyword} {show(left)} = {show(right)}{condition} .")
    lines += ["endfm", "set show command off .", *(f"red {show(term)} ." for term, _ in specifications[-1].terms)]
    return "\n".join(lines)


def digest(output: str) -> str:
    return hashlib.sha256("".join(output.split()).encode()).hexdigest()


def structure(output: str) -> list[int]:
    """Enough of a result to compare it across the two systems, which name symbols differently."""
    return [output.count(sign) for sign in "(,"]


def compare(paths: list[Path], expected: dict[str, dict[str, str]]) -> None:
    ratios: list[tuple[float, ...]] = []
    stopped: list[bool] = []

    def cells(row: Sequence[float], at_least: bool) -> list[object]:
        return [*row[:-1], f"> {row[-1]:.2f}" if at_least else row[-1]]

    def rows() -> Iterator[list[object]]:
        for path in paths:
            peer, peer_memo = maude(as_maude(path)), maude(as_maude(path, memo=True), 1, MAUDE_MEMO_SECONDS)
            ours, no_memo = funlog("run", path), funlog("run", path, "--no-memo")
            peer_result = "".join(line for line in peer.output.splitlines() if line.startswith("result"))
            assert peer_result and structure(peer_result) == structure(ours.output), f"{path.stem}: results differ"
            assert ours.output == no_memo.output
            assert path.stem not in expected or digest(ours.output) == expected[path.stem]["sha256"]
            runs: list[Measure] = [ours, no_memo, peer_memo]
            ratios.append(tuple(each.seconds / peer.seconds for each in runs))
            stopped.append(not peer_memo.finished)
            yield [
                path.stem,
                peer.seconds,
                *cells(ratios[-1], stopped[-1]),
                round(peer.mib),
                round(ours.mib),
                round(no_memo.mib),
            ]
        yield [
            "geometric mean",
            "",
            *cells(list(map(geometric_mean, zip(*ratios, strict=True))), any(stopped)),
            "",
            "",
            "",
        ]

    ratio_columns = ["FunLog / Maude", "`--no-memo` / Maude", "Maude `memo` / Maude"]
    table(["", "Maude, s", *ratio_columns, "Maude, MiB", "FunLog, MiB", "`--no-memo`, MiB"], rows())


def run() -> None:
    compare(sorted((Path(__file__).parent / "programs").glob("*.rec")), {})
    expected = json.loads(input_file("rec/expected.json").read_text())
    compare([input_file(f"rec/{name}.rec") for name in TIMED], expected)
    for name in expected.keys() - set(TIMED):
        assert digest(funlog("run", input_file(f"rec/{name}.rec"), repeats=1).output) == expected[name]["sha256"], name
    print(f"All {len(expected)} specifications give their recorded output.")

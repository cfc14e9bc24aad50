"""Innermost rewriting beside Maude: REC specifications, and four programs of our own that repeat little work."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.harness import Measure, funlog, input_file, maude, table
from funlog.formats.rec import read_specifications
from funlog.terms import Symbol, Term, fold

TIMED = [
    *["tak36", "benchexpr20", "benchsym22", "benchtree20", "evalexpr", "fib32", "bubblesort720"],
    *["quicksort1000", "mergesort1000", "sieve1000", "hanoi16", "factorial9", "revnat1000"],
]
LONG = [*TIMED[:6], "bubblesort1000", "quicksort1000", "sieve2000"]
PROGRAMS = Path(__file__).parent / "programs"
# Where its memo does not help, Maude can take a thousand times as long with it.
MAUDE_MEMO_SECONDS = 5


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


class Case(NamedTuple):
    path: Path
    script: str  # the same for Maude
    sha256: str | None = None


def compare(title: str, cases: list[Case], *flags: str, with_maude_memo: bool = False) -> None:
    """`--no-native` is what FunLog does without the extra."""
    ratios: list[list[float]] = []

    def rows() -> Iterator[list[object]]:
        for path, script, sha256 in cases:
            peer, ours = maude(script), funlog("run", path, *flags)
            in_python = funlog("run", path, *flags, "--no-native")
            peer_result = "".join(line for line in peer.output.splitlines() if line.startswith("result"))
            assert peer_result and structure(peer_result) == structure(ours.output), f"{path.stem}: results differ"
            assert ours.output == in_python.output and sha256 in (None, digest(ours.output))
            ratios.append([ours.seconds / peer.seconds, in_python.seconds / peer.seconds])
            memory = [round(each.mib) for each in (peer, ours, in_python)]
            yield [
                path.stem,
                peer.seconds,
                *ratios[-1],
                *memory,
                *([memo_ratio(path, peer)] if with_maude_memo else []),
            ]
        yield ["geometric mean", "", *map(geometric_mean, zip(*ratios, strict=True)), *[""] * (3 + with_maude_memo)]

    header = [title, "Maude, s", "FunLog / Maude", "without the extra / Maude"]
    header += ["Maude, MiB", "FunLog, MiB", "without the extra, MiB", *["Maude `memo` / Maude"] * with_maude_memo]
    table(header, rows())


def memo_ratio(path: Path, peer: Measure) -> str:
    with_memo = maude(as_maude(path, memo=True), 1, MAUDE_MEMO_SECONDS)
    return f"{'' if with_memo.finished else '> '}{with_memo.seconds / peer.seconds:.2f}"


def run() -> None:
    own = [Case(path, as_maude(path)) for path in sorted(PROGRAMS.glob("*.rec"))]
    collatz = Case(PROGRAMS / "collatz.fl", (PROGRAMS / "collatz.maude").read_text(), digest("2864311"))
    compare("Our programs", [*own, collatz])
    expected = json.loads(input_file("rec/expected.json").read_text())

    def cases(names: list[str]) -> list[Case]:
        paths = [input_file(f"rec/{name}.rec") for name in names]
        return [Case(path, as_maude(path), expected[path.stem]["sha256"]) for path in paths]

    compare("REC", cases(TIMED), with_maude_memo=True)
    compare("REC with `--no-memo`", cases(LONG), "--no-memo")
    for name in expected.keys() - set(TIMED):
        assert digest(funlog("run", input_file(f"rec/{name}.rec"), repeats=1).output) == expected[name]["sha256"], name
    print(f"All {len(expected)} specifications give their recorded output.")

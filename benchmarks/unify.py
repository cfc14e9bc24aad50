"""Associative unification beside Maude's `unify`. Both are whole processes that print every unifier."""

import json
import re
from statistics import geometric_mean

from benchmarks.harness import funlog, input_file, maude, table


def maude_script(left: str, right: str) -> str:
    constants = sorted(set(re.findall(r"\b[a-z]\w*(?<!_)\b(?!\()", f"{left} {right}")))
    declared = f"ops {' '.join(constants)} : -> S ." if constants else ""
    equation = re.sub(r"(\w+)__", r"\1:S", f"{left} =? {right}")
    return f"fmod WORDS is sort S . {declared} op f : S S -> S [assoc] . endfm\nunify {equation} ."


def run() -> None:
    rows, ratios = [], []
    for problem in json.loads(input_file("unify/bench.json").read_text(encoding="utf-8")):
        ours = funlog("unify", problem["left"], problem["right"], "--all")
        theirs = maude(maude_script(problem["left"], problem["right"]))
        counts = len(ours.output.splitlines()), len(re.findall(r"^Unifier \d+$", theirs.output, re.MULTILINE))
        if counts != (problem["count"],) * 2:
            raise AssertionError(f"{problem['name']}: expected {problem['count']} unifiers from each, got {counts}")
        ratios.append(ours.seconds / theirs.seconds)
        rows.append([problem["name"], counts[0], ours.seconds, theirs.seconds, ratios[-1]])
    rows.append(["geometric mean", "", "", "", geometric_mean(ratios)])
    table(["problem", "unifiers", "FunLog s", "Maude s", "ratio"], rows)

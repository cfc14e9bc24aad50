"""The shares of three public problem sets that `funlog check` and `funlog complete` decide, each in a process.

A default run takes an even sample of each set. FUNLOG_BENCH_PROBLEMS gives its size, or `all`.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from statistics import median
from time import monotonic

from benchmarks.harness import ROOT, input_file, table

SAMPLE = os.environ.get("FUNLOG_BENCH_PROBLEMS", "30")
# The seconds for each problem, and the shares of the whole set that other tools have published.
SETS = {
    "confluence": (5, "within 5 s: CSI 77%, ACP 61%, Hakusan 56%, CONFident 33%"),
    "termination": (5, "at the competition's limit: AProVE 86%, NaTT 68%, MU-TERM 56%"),
    "completion": (10, "none found"),
}


def answer(name: str, path: Path, seconds: int) -> str:
    """For a completion, "yes" stands for a complete system."""
    command = ["complete", path] if name == "completion" else ["check", path, "--only", name, "--json"]
    line = [sys.executable, "-m", "funlog", *command, "--timeout", str(seconds)]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
    if done.returncode not in (0, 1, 3) or "Traceback" in done.stderr:
        raise AssertionError(done.stderr)
    if name == "completion":
        return "unknown" if done.returncode else "yes"
    return json.loads(done.stdout)["terminating" if name == "termination" else "confluent"]


def row(name: str, folder: Path) -> list[object]:
    seconds, published = SETS[name]
    problems = [json.loads(line) for line in input_file(f"check/{name}.jsonl").read_text(encoding="utf-8").splitlines()]
    count = len(problems) if SAMPLE == "all" else min(int(SAMPLE), len(problems))
    answers, times, against = Counter(), [], 0
    for problem in (problems[number * len(problems) // count] for number in range(count)):
        (path := folder / "problem.ari").write_text(problem["ari"], encoding="utf-8")
        started = monotonic()
        given = answer(name, path, seconds)
        times += [monotonic() - started] * (given != "unknown")
        answers[given] += 1
        if {given, problem["answer"]} == {"yes", "no"}:
            against += 1
            print(f"{problem['name']}: {given}, against the recorded answer", file=sys.stderr)
    share, usual = f"{len(times) / count:.0%}", median(times) if times else ""
    return [
        name,
        f"{count} of {len(problems)}",
        seconds,
        answers["yes"],
        answers["no"],
        share,
        against,
        usual,
        published,
    ]


def run() -> None:
    header = ["set", "problems", "limit s", "yes", "no", "decided", "against the record", "median s", "other tools"]
    with tempfile.TemporaryDirectory() as folder:
        table(header, [row(name, Path(folder)) for name in SETS])

"""`funlog markov` against the loop that one would write by hand for the same rules."""

import random

from benchmarks.harness import ROOT, funlog, python, table

EXAMPLES = ROOT / "examples" / "markov"
HAND_WRITTEN = """
def run(rules, text):
    while True:
        for left, right in rules:
            place = text.find(left)
            if place >= 0:
                text = text[:place] + right + text[place + len(left):]
                break
        else:
            return text

print(run({rules!r}, {text!r}))
"""


def compare(name, text):
    path = EXAMPLES / f"{name}.markov"
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    rules = [tuple(side.strip() for side in line.split("->")) for line in lines]
    ours, by_hand = funlog("markov", path, text), python(HAND_WRITTEN.format(rules=rules, text=text))
    if ours.output != by_hand.output:
        raise AssertionError(f"the results of {name} differ")
    return f"{name}, {len(text):,} symbols", ours.seconds, by_hand.seconds, ours.seconds / by_hand.seconds


def run():
    word = "".join(random.Random(1).choices("abc", k=2000))
    cases = [("sort", word), ("tally", "1" + "0" * 15)]
    table(["algorithm", "funlog (s)", "str.find loop (s)", "ratio"], (compare(*case) for case in cases))

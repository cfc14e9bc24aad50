"""Tidies Python source with rules. `python refactor.py FILE` prints the changes as a diff, and writes nothing."""

import difflib
import sys
import tokenize

from funlog import Innermost
from funlog.bridges import python_rule, rewrite_source

TIDY = [
    python_rule("not a_ in b_", "a not in b"),
    python_rule("a_ == None", "a is None"),
    python_rule("if a_:\n    if b_:\n        body___", "if a and b:\n    body"),
    python_rule("for key_ in table_.keys():\n    body___", "for key in table:\n    body"),
    python_rule(
        "file_ = open(args___)\ndata_ = file_.read()\nfile_.close()",
        "with open(args) as file:\n    data = file.read()",
    ),
]

SAMPLE = """\
def orphans(users, path):
    # One name on each line.
    file = open(path, encoding='utf-8')
    known = file.read()  # small enough
    file.close()

    for name in users.keys():
        if users[name].group == None:  # not yet assigned
            if not name in known.split():
                yield name
"""


def refactor(source: str) -> str:
    return rewrite_source(source, Innermost(TIDY))


if __name__ == "__main__":
    name, source = "sample.py", SAMPLE
    if sys.argv[1:]:
        with tokenize.open(name := sys.argv[1]) as file:
            source = file.read()
    sys.stdout.writelines(difflib.unified_diff(source.splitlines(True), refactor(source).splitlines(True), name, name))

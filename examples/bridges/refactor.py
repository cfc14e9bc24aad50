"""Refactors Python source with rules: `python refactor.py FILE` prints the new source. Comments are not kept."""

import ast
import sys
import tokenize

from funlog import ApplyRule, DeclareRule, Innermost, Program
from funlog.bridges import from_ast, to_ast

PROGRAM = Program()
TIDY = DeclareRule(
    [
        # not a in b  ->  a not in b
        "UnaryOp(Not(), Compare(a_, [In()], b_)) :> Compare(a, [NotIn()], b)",
        # a == None  ->  a is None
        "Compare(a_, [Eq()], b: [Constant(None, _)]) :> Compare(a, [Is()], b)",
        # if a: if b: ...  ->  if a and b: ...
        "If(a_, [If(b_, body_, [])], []) :> If(BoolOp(And(), [a, b]), body, [])",
        # (a and b) and c  ->  a and b and c
        "BoolOp(op_, [xs___, BoolOp(op_, [ys___]), zs___]) :> BoolOp(op, [xs, ys, zs])",
        # A loop that fills a new list becomes a comprehension, unless it reads the list or the block reuses its item.
        """[before___,
            Assign([Name(items_, _)], List([], _), _),
            For(target: Name(item_, _), source_, [
                If(test_, [Expr(Call(Attribute(Name(items_, _), "append", _), [value_], []))], [])
            ], [], _),
            after___]
           /; FreeQ([source, test, value], items) && FreeQ([after], item)
           :> [before,
               Assign([Name(items, Store())], ListComp(value, [comprehension(target, source, [test], 0)]), None),
               after]""",
    ],
    "tidy",
    program=PROGRAM,
)

SAMPLE = """
def orphans(users, known):
    names = []
    for user in users:
        if user.group == None:
            if not user.name in known:
                names.append(user.name)
    return names
"""


def refactor(source: str) -> str:
    return ast.unparse(to_ast(ApplyRule(from_ast(ast.parse(source)), Innermost(TIDY), program=PROGRAM)))


if __name__ == "__main__":
    if sys.argv[1:]:
        with tokenize.open(sys.argv[1]) as file:
            print(refactor(file.read()))
    else:
        print(refactor(SAMPLE))

"""Stores what a release can store. Run it with that release on the path: `python make.py FOLDER`.

Each pickle holds a subject, a strategy, a program, and the text of the results that the release gave.
"""

import math
import pickle
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from aps_compat import strategies as aps
from funlog import ApplyRuleList, DeclareFunction, Program, load, markov, search_tree, strategy, term, unifiers, unify

RULES = """
flat s
orderless s
rule cancel: s(x_, neg(x_)) :> zero
rule half: h(n_?EvenQ, c_<g(y_)>) /; n > 0 :> c<m> where m_ := Innermost(halve) @ d(gcd(n, 12))
rule halve: d(n_Integer) :> n / 2
strategy both(p, q) = p | q
strategy tidy = Innermost(both(Extended(cancel), half))
"""
REC = """REC-SPEC Twice
SORTS N
CONS z : -> N
     s : N -> N
OPNS d : N -> N
VARS X : N
RULES d(z) -> z
      d(s(X)) -> s(s(d(X)))
END-SPEC
"""
ARI = "(format TRS)\n(fun z 0)\n(fun s 1)\n(fun p 1)\n(rule (p (s x)) x)\n"
EVERY_COMBINATOR = """
TopDown(Try(a :> b)) >> BottomUp(OrElse(Fail, Id)) >> Repeat(One(b :> c), Test(_ :> 0))
>> Until(NFQ(Some(c :> 0)), At([0], c :> d))
| NF(RWRule(a :> e, traversal="LeftmostOut", prohibit=[g])) | Rec(x, IfThenElse(Once(a :> k), Id, All(x)))
| Outermost(Shared(a :> m)) >> Exhaust(Changed(InTurn(Arguments(m :> n, Id))))
>> Catch(Interleave(Id, Stop())) >> Case([f(__), Id])
"""


def loaded(name, text):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path(name).write_text(text)
        return load(name, program=Program())


def main(folder):
    program = loaded("rules.fl", RULES)
    DeclareFunction(math.gcd, pure=True, program=program)
    rec, ari = loaded("twice.rec", REC), loaded("p.ari", ARI)
    jobs = {
        "term": (term('f([1, 2/3, 0.5, "é", True], `a b`, g(), x_, ys__Integer)'), strategy("Id"), Program()),
        "strategy": (term("f(a, g(a))"), strategy(EVERY_COMBINATOR), Program()),
        "program": (term("s(neg(a), h(8, k(g(b))), a)"), strategy("tidy"), program),
        "rec": (term("d(s(z))", program=rec), strategy(f"Innermost({next(iter(rec.labels))})"), rec),
        "ari": (term("(p (s z))", program=ari), strategy(f"Innermost({next(iter(ari.labels))})"), ari),
        "markov": (term("[b, a, b, a]"), markov.parse("ba -> ab"), Program()),
        "aps": (
            term("f(a, g(a))"),
            aps.lmt("a :> b") | aps.nset("g(a) :> c") | aps.can_ord("a :> z", "Fail"),
            Program(),
        ),
        "unify": (unify.Problem([("f(x_, a)", "f(b, y_)")]).start, unify.Unify, Program()),
    }
    for name, (subject, applied, declared) in jobs.items():
        found = [declared.notation.show(result) for result in ApplyRuleList(subject, applied, program=declared)]
        (folder / f"{name}.pickle").write_bytes(pickle.dumps((subject, applied, declared, found)))
    answers = list(unifiers("f(xs___, y_)", "f(a, b)", flat="f", depth=3))
    (folder / "unifiers.pickled").write_bytes(pickle.dumps(answers))
    search_tree(*jobs["program"][:2], program=program).export(folder / "derivations.json")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

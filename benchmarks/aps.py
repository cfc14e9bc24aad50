"""APLAN: how its costs grow, the solver beside SWI-Prolog, and the work that three strategies do."""

import sys
import tempfile
from pathlib import Path

from aps_compat import Module
from aps_compat.strategies import applybt, lmt, nset
from benchmarks.harness import measure, require, table
from funlog import ApplyRule, Stats

PROGRAM = """
INCLUDE <gen_obj.ap>
MARKS c(2), s(1), plus(2), times(2), take(2), squares(2), twice(1);
NAMES app, nrev, numbers, head, sum, grow, append, reverse, lazy, copying, nest;

app:=ax(h,t,y,z)(pos:( app(e,y,y), app(t,y,z) => app(c(h,t),y,c(h,z)) ));
nrev:=ax(h,t,r,z)(pos:( nrev(e,e), nrev(t,r) & app(r,c(h,e),z) => nrev(c(h,t),z) ));
numbers:=proc(n)loc(L)(L-->e; while(n>0, L-->c(n,L); n-->n-1); return(L));
append:=proc(n)(solve(subs(L=numbers(n), '(fr(app(L,c(x,e),V(1)), ARRAY(nil))))));
reverse:=proc(n)(solve(subs(L=numbers(n), '(fr(nrev(L,V(1)), ARRAY(nil))))));

sum:=proc(n)loc(i,total)(total:=0; for(i:=1, i<=n, i:=i+1, total:=total+i*i));
head:=rs(x,y)(c(x,y) = x);
grow:=proc(n)loc(i,L)(L:=c(0,e); for(i:=1, i<=n, i:=i+1, L:=c(head(L)+i,L)));

copying:=rs(x)(twice(x) = c(x,x));
nest:=proc(n)loc(t)(t-->e; while(n>0, t-->twice(t); n-->n-1); applytb(t,copying));

lazy:=rs(x,y,n)(
  plus(z,y) = y,  plus(s(x),y) = s(plus(x,y)),
  times(z,y) = z,  times(s(x),y) = plus(y,times(x,y)),
  twice(x) = plus(x,x),
  squares(z,x) = e,  squares(s(n),x) = c(twice(times(x,x)),squares(n,s(x))),
  take(z,y) = e,  take(s(n),c(x,y)) = c(x,take(n,y))
);
"""

PROLOG = """
app(e, Y, Y).
app(c(H, T), Y, c(H, Z)) :- app(T, Y, Z).
nrev(e, e).
nrev(c(H, T), Z) :- nrev(T, R), app(R, c(H, e), Z).
numbers(0, e) :- !.
numbers(N, c(N, L)) :- M is N - 1, numbers(M, L).
main :- set_prolog_flag(occurs_check, {check}), numbers({size}, L), statistics(cputime, A),
    forall(between(1, {rounds}, _), nrev(L, _)), statistics(cputime, B), T is B - A, print(T).
"""


def seconds(function, size):
    """The CPU time of the `aps` command for `function(size)`, less that for `function(1)`."""
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "program.ap")).write_text(PROGRAM)
        command = [sys.executable, "-m", "aps_compat", "-i", source, "-e"]
        whole, start = [measure([*command, f"ART({function}({n}))"], repeats=5).seconds for n in (size, 1)]
    return whole - start


def growth():
    for title, function, size in [
        ("loop of arithmetic", "sum", 20_000),
        ("loop that grows a list and calls a rule system on it", "grow", 10_000),
        ("append in the solver", "append", 2_000),
        ("applytb on n nested copies, a tree of 2^n leaves", "nest", 2_000),
    ]:
        small, large = seconds(function, size), seconds(function, 10 * size)
        yield title, f"{size:,}", f"{small:.3f}", f"{large:.3f}", large / small


def inference_rates(size=100, rounds=200):
    inferences = (size + 1) * (size + 2) // 2
    ours = inferences / seconds("reverse", size)
    yield "aps", f"{ours:,.0f}", 1.0
    for title, check in [("SWI-Prolog", "false"), ("SWI-Prolog with the occurs check, as in aps", "true")]:
        with tempfile.TemporaryDirectory() as folder:
            (source := Path(folder, "nrev.pl")).write_text(PROLOG.format(check=check, size=size, rounds=rounds))
            rate = inferences * rounds / float(measure([require("swipl"), "-g", "main", "-t", "halt", source]).output)
        yield title, f"{rate:,.0f}", rate / ours


def work():
    """Four of ten list members are wanted, and each is computed from a term that occurs twice."""
    module = Module(PROGRAM)
    subject, rules = module.term(f"take({'s ' * 4}z, squares({'s ' * 10}z, s z))"), module.rules("lazy")
    results = set()
    for strategy in (nset, lmt, applybt):
        stats = Stats()
        results.add(ApplyRule(subject, strategy(rules), program=module.program, stats=stats))
        counts = {count.rule.label: count for count in stats.rules if count.rule.label.startswith("lazy.")}
        attempts, reductions = counts["lazy.1"].attempts, sum(count.reductions for count in counts.values())
        yield strategy.__name__, attempts, reductions, attempts / reductions
    assert len(results) == 1


def run():
    table(["Program", "n", "Seconds for n", "Seconds for 10 n", "Ratio"], growth())
    table(["Strategy", "Attempts", "Reductions", "Ratio"], work())
    table(["Naive reverse of 100", "Inferences per second", "Times aps"], inference_rates())

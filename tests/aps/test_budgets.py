"""Work that takes no step, or that a rule hands to a procedure, can still be stopped."""

import io

import pytest

from aps_compat.strategies import ntb
from funlog import ApplyRule, LimitExceeded, term
from funlog.resources.budget import Budget
from tests.aps.support import module

VAST = """MARK f(2); NAMES T, vast;
vast:=proc(leaf,shape)loc(i)(for(i:=1, i<=60, i:=i+1, leaf-->subs(x=leaf,shape)); return(leaf));"""


class FewPolls(Budget):
    """Runs out after so many looks at the clock."""

    left = 300

    def check_time(self, winding_up=0.0):
        self.left -= 1
        if self.left < 0:
            raise LimitExceeded("out of polls")


@pytest.mark.parametrize(
    "statement",
    [
        "prn(vast(a,f(x,x)))",
        "prnpl(vast(a,f(x,x)))",
        "ord(vast(a,x+x))",
        "canpl((a+b+c+d+e)^300)",
        "T-->(a,b); loop(T-->conc(T,T))",
        "do(vast('(T:=1), '((x;x))))",
        "prn(vast(a,'((x,x))).label)",
        "prn(compat(vast(a,f(x,x)), vast((),f(x,x))))",
        "solve(subs(x=vast('((a=a)),x&x), '(fr(x,ARRAY()))))",
    ],
)
def test_work_on_a_vast_term_is_stopped(statement):
    budget = FewPolls()
    loaded = module(f"{VAST} task:=({statement});", budget=budget, output=io.StringIO())
    budget.left = 50
    with pytest.raises(LimitExceeded, match="out of polls"):
        loaded.run()


def test_a_procedure_keeps_the_budget_of_the_run_that_calls_it():
    text = "NAMES R, count; count:=proc(n)(while(n>0, n-->n-1); return(done)); R:=rs(n)(go(n) = count(n));"
    loaded = module(text, max_steps=10)
    built = ntb(loaded.rules("R"))
    assert ApplyRule("go(100)", built, program=loaded.program) is term("done")
    with pytest.raises(LimitExceeded, match="50 steps"):
        ApplyRule("go(100)", built, program=loaded.program, max_steps=50)

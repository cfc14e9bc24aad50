"""The calculus: rules that take a problem to `fail`, to an answer, or to `answer | rest`.

A state is `Search(goals, context, others)`, where `others` is the problem to go on with when this one is done.
`goals` is `Done` or `Then(goal, goals)`. The functions that the rules call are in steps.py.
"""

from __future__ import annotations

from aps_compat.strategies import appls
from funlog.combinators import Choice
from funlog.engine.strategy import Derived, Strategy
from funlog.linking.strategy_text import read_strategy

_RULES = {
    "backtrack": "Search(_, fail, o_) :> o",
    "last answer": "Search(Done, x_, fail) :> Answer(x)",
    "answer": "Search(Done, x_, o_) :> `_alternative`(Answer(x), o)",
    # Connectives. `z` is the algebra that equations are solved in.
    "and": "Search(Then(Goal(z_, p_ && q_), g_), x_, o_) :> Search(Then(Goal(z, p), Then(Goal(z, q), g)), x, o)",
    "or": "Search(Then(Goal(z_, p_ || q_), g_), x_, o_)"
    " :> Search(Then(Goal(z, p), g), x, Search(Then(Goal(z, q), g), x, o))",
    "not not": "Search(Then(Goal(z_, !(!p_)), g_), x_, o_) :> Search(Then(Goal(z, p), g), x, o)",
    "not and": "Search(Then(Goal(z_, !(p_ && q_)), g_), x_, o_) :> Quote(Search(Then(Goal(z, !p || !q), g), x, o))",
    "not or": "Search(Then(Goal(z_, !(p_ || q_)), g_), x_, o_) :> Quote(Search(Then(Goal(z, !p && !q), g), x, o))",
    "not equal": "Search(Then(Goal(_, !EQU(_, _)), _), _, o_) :> o",
    # Elementary goals. A predicate may bind the unknowns of linear equations, so those are solved again after it.
    "unify": "Search(Then(Goal(fr, EQU(s_, t_)), g_), x_, o_) :> Search(g, Unify(s, t, x), o)",
    "eliminate": "Search(Then(Goal(`lin_alg`, EQU(s_, t_)), g_), x_, o_) :> Search(g, Impose(EQU(s, t), x), o)",
    "predicate": "Search(Then(Goal(fr, p_), g_), x_, o_) :> Search(Then(Infer(Axioms(p), p), g), x, o)",
    "free predicate": "Search(Then(Goal(`lin_alg`, p_), g_), x_, o_)"
    " :> Search(Then(Goal(fr, p), Then(Goal(`lin_alg`, EQU(0, 0)), g)), x, o)",
    "other algebra": "Search(Then(Goal(z_, p_), g_), x_, o_) :> Pose(Consult(z, p, x), g, o)",
    # Inference from each axiom in turn.
    "no axiom": "Search(Then(Infer(Done, _), _), _, o_) :> o",
    "last axiom": "Search(Then(Infer(Then(a_, Done), p_), g_), x_, o_) :> Resolve(a, p, g, x, o)",
    "axiom": "Search(Then(Infer(Then(a_, b_), p_), g_), x_, o_)"
    " :> Resolve(a, p, g, x, Search(Then(Infer(b, p), g), x, o))",
    # Lists of goals that were joined when a search was resumed inside another problem.
    "done": "Search(Then(Done, g_), x_, o_) :> Search(g, x, o)",
    "join": "Search(Then(Then(p_, h_), g_), x_, o_) :> Search(Then(p, Then(h, g)), x, o)",
    # `Pose(problem, goals, others)` starts on a problem as a program writes it.
    "unsolvable": "Pose(fail, _, o_) :> o",
    "solved": "Pose(x_ARRAY, g_, o_) :> Search(g, Open(x, g), o)",
    "either": "Pose(`_alternative`(p_, q_), g_, o_) :> Pose(p, g, Pose(q, g, o))",
    "specialised": "Pose(Apply(z_Symbol, comma(p_, q_)), g_, o_) :> Pose(q, Then(Goal(z, p), g), o)",
    "inference": "Pose(`_infers`(comma(a_, y_), comma(p_, q_)), g_, o_) :> Pose(q, Then(Infer(Given(a, y), p), g), o)",
    "resume": "Pose(Search(h_, x_, q_), Done, fail) :> Search(h, x, q)",
    "resume within": "Pose(Search(h_, x_, q_), g_, o_) :> Search(Then(h, g), Widen(x, g), Pose(q, g, o))",
    "pose again": "Pose(Pose(p_, h_, q_), Done, fail) :> Pose(p, h, q)",
    "pose within": "Pose(Pose(p_, h_, q_), g_, o_) :> Pose(p, Then(h, g), Pose(q, g, o))",
}
LABELS = list(_RULES)


def _labelled(label: str, text: str) -> Strategy:
    return read_strategy(text)._replace(label=label)


def calculus() -> Strategy:
    return Choice(*[_labelled(label, text) for label, text in _RULES.items()])


class solve(Derived):
    """Searches as far as the first answer. It runs in the program of a `Solver`."""

    def __init__(self) -> None:
        self._set()

    def definition(self) -> Strategy:
        return _labelled("pose", "p_ :> Pose(p, Done, fail)") >> appls(calculus())

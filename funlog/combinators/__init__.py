"""The combinators: a few primitives, and the closures and traversals that are terms over them."""

from funlog.combinators.arguments import All, Arguments, At, One, Some
from funlog.combinators.cases import Case
from funlog.combinators.closures import NF, Repeat, Until
from funlog.combinators.conditions import NFQ, Exhaust, IfThenElse, Once, OrElse, Test, Try
from funlog.combinators.extension import Extended
from funlog.combinators.primitives import Choice, Compose, Fail, Id
from funlog.combinators.progress import Catch, Changed, Interleave, InTurn, Stop
from funlog.combinators.references import Rec, Ref
from funlog.combinators.rewriting import Innermost, Outermost, RWRule
from funlog.combinators.sharing import Shared
from funlog.combinators.traversals import BottomUp, TopDown

__all__ = [
    "NF",
    "NFQ",
    "All",
    "Arguments",
    "At",
    "BottomUp",
    "Case",
    "Catch",
    "Changed",
    "Choice",
    "Compose",
    "Exhaust",
    "Extended",
    "Fail",
    "Id",
    "IfThenElse",
    "InTurn",
    "Innermost",
    "Interleave",
    "Once",
    "One",
    "OrElse",
    "Outermost",
    "RWRule",
    "Rec",
    "Ref",
    "Repeat",
    "Shared",
    "Some",
    "Stop",
    "Test",
    "TopDown",
    "Try",
    "Until",
]

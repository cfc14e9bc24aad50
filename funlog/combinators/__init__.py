"""The combinators: a few primitives, and the closures and traversals that are terms over them."""

from funlog.combinators.arguments import All, At, One, Some
from funlog.combinators.closures import NF, Repeat, Until
from funlog.combinators.conditions import NFQ, Exhaust, IfThenElse, Once, OrElse, Test, Try
from funlog.combinators.extension import Extended
from funlog.combinators.primitives import Choice, Compose, Fail, Id
from funlog.combinators.references import Rec, Ref
from funlog.combinators.rewriting import Innermost, Outermost, RWRule
from funlog.combinators.traversals import BottomUp, TopDown

__all__ = [
    "NF",
    "NFQ",
    "All",
    "At",
    "BottomUp",
    "Choice",
    "Compose",
    "Exhaust",
    "Extended",
    "Fail",
    "Id",
    "IfThenElse",
    "Innermost",
    "Once",
    "One",
    "OrElse",
    "Outermost",
    "RWRule",
    "Rec",
    "Ref",
    "Repeat",
    "Some",
    "Test",
    "TopDown",
    "Try",
    "Until",
]

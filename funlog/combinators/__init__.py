"""The combinators: a few primitives, and the closures and traversals that are terms over them."""

from types import MappingProxyType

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
from funlog.combinators.smallest import Smallest
from funlog.combinators.traversals import BottomUp, TopDown
from funlog.program import by_name

# The names that no label with parameters may take. Later ones give way to a label: see linking/bundled.py.
COMBINATORS = MappingProxyType(
    by_name(
        *(All, Arguments, At, One, Some, Case, NF, Repeat, Until, NFQ, Exhaust, IfThenElse, Once, OrElse, Test, Try),
        *(Extended, Catch, Changed, Interleave, InTurn, Stop, Rec, Innermost, Outermost, RWRule, Shared),
        *(BottomUp, TopDown),
    )
)

__all__ = [
    "COMBINATORS",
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
    "Smallest",
    "Some",
    "Stop",
    "Test",
    "TopDown",
    "Try",
    "Until",
]

"""FunLog: a rule and strategy workbench. The names here are the public API; see docs/python.md.

    >>> ApplyRule([3, 1, 2], Repeat("[x___, m_, n_, y___] /; m > n :> [x, n, m, y]"))
    [1, 2, 3]

`ApplyRule`, `ApplyRuleList` and `results` run a strategy. `DeclareRule` and `@rule` make rules, and combinators such as
`Repeat` and `Innermost` make strategies of them. `search_tree`, `derivations` and `explain` show why a result came out.
`funlog.bridges` rewrites SymPy expressions, dataclasses and Python source.
"""

from types import ModuleType
from typing import TYPE_CHECKING, Any

from funlog.resources.collector import importing

with importing():
    from funlog.api import (
        ApplyRule,
        ApplyRuleList,
        DeclareFunction,
        DeclareRule,
        SetAlias,
        results,
        rule,
        strategy,
        term,
    )
    from funlog.combinators import (
        NF,
        NFQ,
        All,
        At,
        BottomUp,
        Choice,
        Compose,
        Exhaust,
        Extended,
        Fail,
        Id,
        IfThenElse,
        Innermost,
        Once,
        One,
        OrElse,
        Outermost,
        Rec,
        Ref,
        Repeat,
        RWRule,
        Smallest,
        Some,
        Test,
        TopDown,
        Try,
        Until,
    )
    from funlog.engine.stats import Stats
    from funlog.engine.strategy import Strategy
    from funlog.errors import EvaluationError, FunLogError, FunLogWarning, LimitExceeded, ParseError, RuleError
    from funlog.formats import load
    from funlog.program import Program
    from funlog.rules.compute import Compute
    from funlog.terms import Boolean, Compound, Number, String, Symbol, Term, Variable, to_python

if TYPE_CHECKING:
    from funlog.check.api import check as check
    from funlog.check.completion.api import complete as complete
    from funlog.launch.matches import match as match
    from funlog.launch.matches import matches as matches
    from funlog.parallel.api import apply_many
    from funlog.unify import Unifier, unifiers
    from funlog.workbench.derivation import Derivation, Step
    from funlog.workbench.explaining import Miss, explain
    from funlog.workbench.json_format import read_derivations
    from funlog.workbench.recording import derivations, search_tree
    from funlog.workbench.replaying import ReplayError, replay
    from funlog.workbench.tree import SearchTree
    from funlog.workbench.usage import rule_usage

__version__ = "0.1.0"


def _module_of(name: str) -> ModuleType:
    """These are imported on first use, to keep start-up short."""
    module: ModuleType
    match name:
        case "match" | "matches":
            from funlog.launch import matches as module
        case "check":
            import funlog.check  # a package that can be called

            module = funlog
        case "complete":
            from funlog.check.completion import api as module
        case "apply_many":
            from funlog.parallel import api as module
        case "Unifier" | "unifiers":
            import funlog.unify as module
        case "Derivation" | "Step":
            from funlog.workbench import derivation as module
        case "Miss" | "explain":
            from funlog.workbench import explaining as module
        case "read_derivations":
            from funlog.workbench import json_format as module
        case "derivations" | "search_tree":
            from funlog.workbench import recording as module
        case "ReplayError" | "replay":
            from funlog.workbench import replaying as module
        case "SearchTree":
            from funlog.workbench import tree as module
        case "rule_usage":
            from funlog.workbench import usage as module
        case _:
            raise AttributeError(f"module 'funlog' has no attribute {name!r}")
    return module


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        return getattr(_module_of(name), name)

    def __dir__() -> list[str]:
        return list({*globals(), *__all__, "check", "complete", "match", "matches"})


__all__ = [
    "NF",
    "NFQ",
    "All",
    "ApplyRule",
    "ApplyRuleList",
    "At",
    "Boolean",
    "BottomUp",
    "Choice",
    "Compose",
    "Compound",
    "Compute",
    "DeclareFunction",
    "DeclareRule",
    "Derivation",
    "EvaluationError",
    "Exhaust",
    "Extended",
    "Fail",
    "FunLogError",
    "FunLogWarning",
    "Id",
    "IfThenElse",
    "Innermost",
    "LimitExceeded",
    "Miss",
    "Number",
    "Once",
    "One",
    "OrElse",
    "Outermost",
    "ParseError",
    "Program",
    "RWRule",
    "Rec",
    "Ref",
    "Repeat",
    "ReplayError",
    "RuleError",
    "SearchTree",
    "SetAlias",
    "Smallest",
    "Some",
    "Stats",
    "Step",
    "Strategy",
    "String",
    "Symbol",
    "Term",
    "Test",
    "TopDown",
    "Try",
    "Unifier",
    "Until",
    "Variable",
    "apply_many",
    "derivations",
    "explain",
    "load",
    "read_derivations",
    "replay",
    "results",
    "rule",
    "rule_usage",
    "search_tree",
    "strategy",
    "term",
    "to_python",
    "unifiers",
]

"""The user's own objects in, and the same kind out."""

from __future__ import annotations

import ast
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from typing import Any, Unpack

from funlog.bridges.bridge import Bridge
from funlog.bridges.instances import Instances
from funlog.bridges.syntax_trees import SyntaxTree
from funlog.bridges.translation import Translation
from funlog.engine.strategy import Strategy, StrategyLike
from funlog.errors import FunLogError
from funlog.launch.start import Options, lists_options, start_run, strategy_of
from funlog.program import program_or_default
from funlog.resources.budget import Budget
from funlog.terms import Term

_MOST_DIALECTS = 64  # kept ready for one program


@lists_options
def rewrite(value: Any, strategy: StrategyLike, *, classes: Iterable[type] = (), **options: Unpack[Options]) -> Any:
    """The first result of `strategy` on a SymPy expression, an `ast` node or a tree of dataclasses; else `value`.

    `rewrite(1 - sin(x)**2, "1 - sin(t_)^2 :> cos(t)^2")` is `cos(x)**2`. Neither `value` nor the program is changed.
    `classes` names the classes that the rules build but `value` lacks. Your own functions, `cost` and `step_cost`
    among them, get objects and not terms.
    """
    with closing(run(lambda: _bridge_for(value, classes), strategy, options, only_first=True)) as found:
        return next(found, value)


@lists_options
def rewrites(
    value: Any, strategy: StrategyLike, *, classes: Iterable[type] = (), **options: Unpack[Options]
) -> Iterator[Any]:
    """All the results that `rewrite` takes the first of, found one at a time as they are asked for."""
    return run(lambda: _bridge_for(value, classes), strategy, options, only_first=False)


def run(
    make_bridge: Callable[[], Bridge], strategy: StrategyLike, options: Options, *, only_first: bool
) -> Generator[Any, None, None]:
    program = program_or_default(options.get("program"))
    budget = Budget(options.get("max_steps"), options.get("timeout"))
    with budget:
        bridge = make_bridge()
        # A translation is taken out while it is in use, so runs that overlap do not share one.
        idle: dict[object, Translation] = program.prepared.setdefault(Translation, {})
        dialect = bridge.dialect
        translation = idle.pop(dialect, None) or bridge.translation(program)
        translation.serve(bridge)
        translated = translation.strategy(strategy_of(strategy, program))
    options = {**options, "program": translation.program}
    for name in ("cost", "step_cost"):
        if callable(function := options.get(name)):
            options[name] = _on_values(function, bridge)
    _, terms = start_run(bridge.subject, translated, budget=budget, only_first=only_first, **options)

    def values() -> Generator[Any, None, None]:
        given: set[Term] = set()
        with closing(terms), suppress(GeneratorExit):
            for term in terms:
                with budget:
                    if options.get("distinct", True) and not only_first:
                        if (meaning := bridge.meaning(term)) in given:
                            continue
                        given.add(meaning)
                    value = bridge.result(term)
                yield value
        # Not after an error, which may yet run the rules again to explain itself.
        translation.serve(None)
        if len(idle) >= _MOST_DIALECTS:
            idle.clear()
        idle[dialect] = translation

    return values()


def _on_values(function: Callable[..., Any], bridge: Bridge) -> Callable[..., Any]:
    return lambda *terms: bridge.number(function(*map(bridge.value_of, terms)))


def _bridge_for(value: object, classes: Iterable[type]) -> Bridge:
    classes = [classes] if isinstance(classes, type) else list(classes)
    if isinstance(value, str | Term | Strategy):
        mend = "for Python source use rewrite_source, and for a term ApplyRule; the strategy comes second"
        raise FunLogError(f"rewrite takes your own objects, not a {type(value).__name__}", mend=mend)
    for item in _contents(value):
        if isinstance(item, ast.AST):
            return SyntaxTree(value)
        if any(str(cls.__module__).startswith("sympy.") for cls in type(item).__mro__):
            from funlog.bridges.symbolic.expressions import Expressions

            return Expressions(value, classes)
    return Instances(value, classes)


def _contents(value: object) -> Iterator[object]:
    """The value, or what it holds if it is a list, tuple or dictionary."""
    seen, waiting = set(), [value]
    while waiting:
        item: Any = waiting.pop()
        if type(item) not in (list, tuple, dict):
            yield item
        elif id(item) not in seen:
            seen.add(id(item))
            waiting += item.values() if type(item) is dict else item

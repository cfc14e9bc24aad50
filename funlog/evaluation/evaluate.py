"""The plain evaluator, which defines what a guard or right side means."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from funlog.errors import EvaluationError
from funlog.evaluation.builtins import Function
from funlog.evaluation.expressions import Expression, Op
from funlog.evaluation.python import PythonCall
from funlog.resources.budget import WIDE, charge, paced
from funlog.syntax.printer import STANDARD
from funlog.terms import FALSE, TRUE, Boolean, Symbol, Term, Theory, forms
from funlog.terms.context import Context

Value: TypeAlias = Term | tuple[Term, ...] | Context
Bindings: TypeAlias = Mapping[str, Value]


def evaluate(root: Expression, bindings: Mapping[str, Any], theory: Theory) -> Term:
    result: list[Term] = []
    # Each entry is a node, how many of its arguments are done, their values, and where its own value goes.
    path: list[tuple[Expression, int, list[Term], list[Term]]] = [(root, 0, [], result)]
    while path:
        node, done, values, target = path.pop()
        if node.op is Op.CONSTANT:
            target.append(node.term)
        elif node.op is Op.VARIABLE:
            target.append(bindings[node.symbol.name])
        elif node.op is Op.SPLICE:
            items = bindings[node.symbol.name]
            if len(items) > WIDE:
                charge(len(items))
            target += items
        elif node.op is Op.LAZY and done and _is_decided(node.symbol, values):
            if node.symbol is forms.IF:
                path.append((node.args[1 if values[0] is TRUE else 2], 0, [], target))
            else:
                target.append(_DECISIVE[node.symbol])
        elif done < len(node.args):
            path += (node, done + 1, values, target), (node.args[done], 0, [], values)
        else:
            target.append(_finish(node, tuple(values), bindings, theory))
    return result[0]


_DECISIVE = {forms.AND: FALSE, forms.OR: TRUE}


def _is_decided(form: Symbol, values: list[Term]) -> bool:
    return isinstance(values[0], Boolean) if form is forms.IF else _DECISIVE[form] in values


def _finish(node: Expression, args: tuple[Term, ...], bindings: Mapping[str, Any], theory: Theory) -> Term:
    if node.op is Op.BUILD or (node.op is Op.LAZY and node.symbol is forms.IF):
        return theory.build(node.symbol, args)
    if node.op is Op.BUILD_ON:
        return build_on(bindings[node.symbol.name], args, theory)
    if node.op is Op.PLUG:
        context: Context = bindings[node.symbol.name]
        return context.plug(args[0], theory)
    if node.op is Op.LAZY:
        return connect(node.symbol, args, theory)
    assert node.function is not None
    if node.op is Op.EACH:
        return Boolean(all(node.function.apply(item) is TRUE for item in paced(args)))
    return call(node.function, node.symbol, args, theory)


def call(function: Function, head: Symbol, args: tuple[Term, ...], theory: Theory) -> Term:
    value = function.apply(*args)
    if value is None:
        return theory.build(head, args)
    return theory.canonical(value) if isinstance(function.apply, PythonCall) else value


def build_on(head: Term, args: tuple[Term, ...], theory: Theory) -> Term:
    if not isinstance(head, Symbol):
        raise EvaluationError(f"{STANDARD.show(head, limit=60)} is used as a head, but only a symbol can be one")
    return theory.build(head, args)


def connect(form: Symbol, operands: Iterable[Term], theory: Theory) -> Term:
    """`&&` or `||` of operands that do not decide it."""
    neutral = Boolean(form is forms.AND)
    unknown = tuple([operand for operand in operands if operand is not neutral])
    if len(unknown) > 1:
        return theory.build(form, unknown)
    return unknown[0] if unknown else neutral

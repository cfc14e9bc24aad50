"""What can be told about the value of a right side before it is computed."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from funlog.compiler.expressions import MAX_DEPTH, ORDERINGS
from funlog.compiler.modulo.outlook import collapse_of
from funlog.evaluation.builtins import ARITHMETIC
from funlog.evaluation.expressions import Expression, Op
from funlog.evaluation.python import PythonCall
from funlog.matching.patterns import AnyHead, walk
from funlog.rules.rule import LinkedRule
from funlog.terms import LIST, Boolean, Number, Symbol, Term, Theory, compound, forms

_ON_ATOMS_OR_LISTS = frozenset(map(Symbol, ["Abs", "GCD", "Join", "Max", "Min"]))


def builds(node: Expression, theory: Theory) -> bool:
    """Whether the value is `node` with its arguments evaluated, unless it is arithmetic that folds."""
    if node.op is Op.CALL and (node.symbol in ORDERINGS or node.symbol is forms.NOT):
        given = (operand for argument in node.args for operand in operands(argument))
        return any(_is_compound(operand, theory) for operand in given)
    return node.op in (Op.CONSTANT, Op.BUILD) or _is_compound(node, theory) or is_simple_arithmetic(node, theory)


def _is_compound(node: Expression, theory: Theory) -> bool:
    """Whether the value surely has the head of `node`. A head with an identity may give way to an argument."""
    if node.symbol in theory.identities:
        return False
    if node.op is Op.CALL and node.symbol in _ON_ATOMS_OR_LISTS and node.depth <= MAX_DEPTH:
        given = (operand for argument in node.args for operand in operands(argument) if operand.symbol is not LIST)
        is_built_in = node.function is not None and not isinstance(node.function.apply, PythonCall)
        return is_built_in and any(_is_compound(operand, theory) for operand in given)
    return node.op is Op.BUILD


def head_built(node: Expression) -> Symbol | None:
    """For a node that `builds`."""
    return node.term.head if node.op is Op.CONSTANT else node.symbol


def branches(node: Expression) -> tuple[Expression, ...]:
    """For `If`, `&&` and `||`: what is evaluated if the first operand is true, and what if it is false."""
    if node.op is not Op.LAZY or any(item.op is Op.SPLICE for item in node.args) or len(node.args) < 2:
        return ()
    later = node.args[1:]
    if node.symbol is forms.IF:
        return later
    if later[1:]:
        later = (Expression(Op.LAZY, compound(node.symbol, node.term.args[1:]), node.symbol, later),)
    decided = Expression(Op.CONSTANT, Boolean(node.symbol is forms.OR))
    return (decided, *later) if node.symbol is forms.OR else (*later, decided)


def is_simple_arithmetic(node: Expression, theory: Theory) -> bool:
    """Arithmetic that can never fold, or only if certain variables hold numbers."""
    if node.op is not Op.CALL or node.symbol not in ARITHMETIC:
        return False
    kinds = {operand.op for operand in operands(node)}
    return not may_fold(node, theory) or kinds <= {Op.CONSTANT} or not kinds.isdisjoint({Op.VARIABLE, Op.SPLICE})


def may_fold(node: Expression, theory: Theory) -> bool:
    """Whether all the operands may be numbers."""
    return not any(
        _is_compound(operand, theory) or (operand.op is Op.CONSTANT and not isinstance(operand.term, Number))
        for operand in operands(node)
    )


def is_on_variables(node: Expression) -> bool:
    """Whether the operands are known without computing any."""
    return all(operand.op in (Op.CONSTANT, Op.VARIABLE, Op.SPLICE) for operand in operands(node))


def operands(node: Expression) -> Iterator[Expression]:
    if node.op is Op.CALL and node.symbol in ARITHMETIC:
        for argument in node.args:
            yield from operands(argument)
    else:
        yield node


def unproven_names(rule: LinkedRule, is_normal: Callable[[Term], bool]) -> set[str]:
    """The variables whose values may be no part of a normal term: the redex, a head, or a default."""
    parts = [part for pattern in rule.patterns for part in walk(pattern)]
    heads = [inner for part in parts if isinstance(part, AnyHead) for inner in walk(part.parts[0])]
    optional = [part for part in parts if part.default is not None and not is_normal(part.default)]
    roots = [rule.pattern, *(rule.pattern.parts if collapse_of(rule) else ())]
    return {name for part in (*roots, *heads, *optional) for name in part.names}


def nodes(root: Expression) -> list[Expression]:
    """Every use of a node: one that is shared is listed once for each of its parents' arguments."""
    found, opened = [root], set()
    for node in found:
        if node not in opened:
            opened.add(node)
            found += node.args
    return found

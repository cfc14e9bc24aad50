"""What can be told about the value of a right side before it is computed."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.compiler.expressions import ORDERINGS
from funlog.evaluation.builtins import ARITHMETIC
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import AnyHead, walk
from funlog.rules.rule import LinkedRule
from funlog.terms import Boolean, compound, forms


def builds(node: Expression) -> bool:
    """Whether the value is `node` with its arguments evaluated, unless it is arithmetic that folds."""
    if node.op is Op.CALL and (node.symbol in ORDERINGS or node.symbol is forms.NOT):
        return any(operand.op is Op.BUILD for argument in node.args for operand in operands(argument))
    return node.op in (Op.CONSTANT, Op.BUILD) or is_simple_arithmetic(node)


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


def is_simple_arithmetic(node: Expression) -> bool:
    """Arithmetic that folds exactly when its `operands` are numbers, or that can never fold."""
    if node.op is not Op.CALL or node.symbol not in ARITHMETIC:
        return False
    kinds = {operand.op for operand in operands(node)}
    return Op.BUILD in kinds or kinds <= {Op.CONSTANT, Op.VARIABLE}


def operands(node: Expression) -> Iterator[Expression]:
    if node.op is Op.CALL and node.symbol in ARITHMETIC:
        for argument in node.args:
            yield from operands(argument)
    else:
        yield node


def is_proper_argument(name: str, rule: LinkedRule) -> bool:
    """Whether the variable's value is surely in normal form, as a part of a normal term."""
    heads = [part.parts[0] for pattern in rule.patterns for part in walk(pattern) if isinstance(part, AnyHead)]
    return all(name not in part.names for part in [rule.pattern, *heads])


def nodes(root: Expression) -> list[Expression]:
    """Every use of a node: one that is shared is listed once for each of its parents' arguments."""
    found, opened = [root], set()
    for node in found:
        if node not in opened:
            opened.add(node)
            found += node.args
    return found

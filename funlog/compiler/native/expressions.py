"""Guards and evaluated right sides as machine code.

The code computes what it can on small integers and booleans. Expressions are pure, so wherever it meets anything else,
or an overflow or a division by zero, it gives up and has the plain evaluator compute the whole expression.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial, reduce

from funlog.compiler.innermost.outlook import nodes
from funlog.compiler.native.errands import Evaluation
from funlog.compiler.native.ir import Join, Loop, Operand
from funlog.compiler.native.layout import LARGEST, SMALLEST
from funlog.compiler.native.words import WordWriter
from funlog.errors import EvaluationError, LimitExceeded, Span
from funlog.evaluation.builtins import ARITHMETIC, LENGTH, MOD, QUOTIENT
from funlog.evaluation.evaluate import evaluate
from funlog.evaluation.expressions import Expression, Op
from funlog.evaluation.python import PythonCall
from funlog.terms import FALSE, TRUE, Integer, Number, Real, Symbol, Theory, forms

_DEEPEST = 60
_LARGEST_EXPONENT = 63
_RELATIONS = {
    **{forms.EQUAL: "eq", forms.UNEQUAL: "ne", forms.LESS: "slt", forms.LESS_EQUAL: "sle"},
    **{forms.GREATER: "sgt", forms.GREATER_EQUAL: "sge"},
}
_ABS, _MIN, _MAX, _HEAD = map(Symbol, ("Abs", "Min", "Max", "Head"))
_ON_INTEGERS = {*ARITHMETIC, LENGTH, _ABS, _MIN, _MAX}
_TESTS: dict[Symbol, Callable[[WordWriter, Operand], str]] = {
    Symbol("IntegerQ"): lambda code, word: code.is_a(word, Integer),
    Symbol("NumberQ"): lambda code, word: code.is_a(word, Number),
    Symbol("AtomQ"): lambda code, word: code.op(f"xor i1 {code.is_compound(word)}, true"),
}
_PARITIES = {Symbol("EvenQ"): 0, Symbol("OddQ"): 1}


def _built_in(node: Expression) -> Symbol | None:
    """The name of the built-in function or lazy form that `node` calls."""
    is_ours = node.op is Op.CALL and node.function and not isinstance(node.function.apply, PythonCall)
    return node.symbol if (is_ours or node.op is Op.LAZY) and node.args else None


def _is_test(node: Expression) -> bool:
    name = _built_in(node)
    return name in _RELATIONS or name in _TESTS or name in _PARITIES or name in (forms.NOT, forms.AND, forms.OR)


def _fixed_integer(node: Expression, theory: Theory) -> int | None:
    """The value of an expression without variables, such as `2^31`, if it is an integer of 64 bits."""
    if node.names or not all(part.op is Op.CONSTANT or _built_in(part) for part in nodes(node)):
        return None
    try:
        term = evaluate(node, {}, theory)
    except (EvaluationError, LimitExceeded):  # the run may never come here
        return None
    return term.value if type(term) is Integer and 2 * SMALLEST <= term.value <= 2 * LARGEST + 1 else None


class ExpressionWriter:
    """Writes one expression. `variables` has the words for its names, and `at` is the place of its rule."""

    def __init__(
        self, code: WordWriter, node: Expression, variables: Mapping[str, Operand], theory: Theory, at: Span | None
    ) -> None:
        self._code = code
        self._root = node
        self._variables = variables
        self._theory = theory
        self._errand = Evaluation(node, list(variables), theory, at)
        self._slow: str | None = None

    def word(self) -> Operand:
        word = self._word(self._root)
        if self._slow is None:
            return word
        join = Join(self._code)
        join.add(word)
        self._code.block(self._slow)
        join.add(self.handed_back())
        return join.close()

    def integer_or(self, otherwise: str) -> Operand:
        """The word of the value if machine code can compute it as an integer."""
        self._slow = otherwise
        return self._word(self._root)

    def decide(self, then: str, otherwise: str, undecided: str) -> None:
        code = self._code
        self._decide(self._root, then, otherwise)
        if self._slow:
            code.block(self._slow)
            code.switch(64, self.handed_back(), {code.constant(TRUE): then, code.constant(FALSE): otherwise}, undecided)

    def handed_back(self) -> str:
        return self._code.hand_back(self._errand, list(self._variables.values()))

    def _slowly(self) -> str:
        self._slow = self._slow or self._code.label()
        return self._slow

    def _give_up_if(self, condition: str) -> None:
        self._code.escape(condition, self._slowly(), rarely=True)

    def _give_up(self) -> Operand:
        self._code.jump(self._slowly())
        self._code.block(self._code.label())
        return "undef"

    def _word(self, node: Expression) -> Operand:
        code = self._code
        if node.op is Op.VARIABLE:
            return self._variables[node.symbol.name]
        if node.op is Op.CONSTANT:
            return code.vocabulary.words.get(node.term) or self._give_up()
        if node.depth > _DEEPEST:
            return self._give_up()
        if node.op is Op.BUILD and (shape := code.vocabulary.shape(node.symbol, len(node.args))):
            return code.build(code.node(shape, [self._word(argument) for argument in node.args]))
        if _built_in(node) in _ON_INTEGERS:
            value = self._integer(node)
            return code.binary("or", self._checked("add", value, value), 1)
        if _is_test(node):
            return self._either(node, lambda: code.constant(TRUE), lambda: code.constant(FALSE))
        if _built_in(node) is _HEAD:
            return code.head(self._node(node.args[0]))
        if _built_in(node) is forms.IF:
            return self._either(node.args[0], partial(self._word, node.args[1]), partial(self._word, node.args[2]))
        return self._give_up()

    def _node(self, node: Expression) -> Operand:
        """The word, if it is a compound that is in no box."""
        word = self._word(node)
        self._give_up_if(self._code.op(f"xor i1 {self._code.is_node(word)}, true"))
        return word

    def _either(self, condition: Expression, *ways: Callable[[], Operand]) -> Operand:
        code, join = self._code, Join(self._code)
        labels = [code.label(), code.label()]
        self._decide(condition, *labels)
        for label, way in zip(labels, ways, strict=True):
            code.block(label)
            join.add(way())
        return join.close()

    def _decide(self, node: Expression, then: str, otherwise: str) -> None:
        code, name = self._code, _built_in(node) if node.depth <= _DEEPEST else None
        if name is forms.NOT:
            self._decide(node.args[0], otherwise, then)
        elif name in (forms.AND, forms.OR):
            for operand in node.args[:-1]:
                following = code.label()
                self._decide(operand, *((following, otherwise) if name is forms.AND else (then, following)))
                code.block(following)
            self._decide(node.args[-1], then, otherwise)
        elif name in (forms.EQUAL, forms.UNEQUAL) and not any(_built_in(side) in _ON_INTEGERS for side in node.args):
            self._decide_equal(node, *((then, otherwise) if name is forms.EQUAL else (otherwise, then)))
        elif name in _RELATIONS:
            code.branch(code.compare(_RELATIONS[name], *map(self._integer, node.args)), then, otherwise)
        elif name in _PARITIES:
            code.branch(code.has_bits(self._integer(node.args[0]), 1, _PARITIES[name]), then, otherwise)
        elif name in _TESTS:
            code.branch(_TESTS[name](code, self._word(node.args[0])), then, otherwise)
        else:
            cases = {code.constant(TRUE): then, code.constant(FALSE): otherwise}
            code.switch(64, str(self._word(node)), cases, self._slowly())

    def _decide_equal(self, node: Expression, then: str, otherwise: str) -> None:
        """Numbers compare by value, so that a real may equal an integer."""
        code = self._code
        left, right = map(self._word, node.args)
        if any(side.op is Op.CONSTANT and not isinstance(side.term, Number) for side in node.args):
            code.decide_same(left, right, then, otherwise)
            return
        code.escape(code.compare("eq", left, right), then)
        self._give_up_if(code.op(f"or i1 {code.is_a(left, Real)}, {code.is_a(right, Real)}"))
        code.escape(code.is_small(code.binary("or", left, right)), otherwise)
        code.decide_alike(left, right, then, otherwise)

    def _integer(self, node: Expression) -> Operand:
        """The value itself, which may take all 64 bits."""
        code, name = self._code, _built_in(node) if node.depth <= _DEEPEST else None
        if (fixed := _fixed_integer(node, self._theory)) is not None:
            return fixed
        if name not in _ON_INTEGERS:
            word = self._word(node)
            self._give_up_if(code.has_bits(word, 1, 0))
            return code.binary("ashr", word, 1)
        if name is LENGTH:
            return code.arity(self._node(node.args[0]))
        match name, [self._integer(argument) for argument in node.args]:
            case forms.PLUS | forms.TIMES | forms.SUBTRACT, values:
                operation = "add" if name is forms.PLUS else "mul" if name is forms.TIMES else "sub"
                return reduce(partial(self._checked, operation), values)
            case forms.MINUS, [value]:
                return self._checked("sub", 0, value)
            case forms.POWER, [base, exponent]:
                return self._power(base, exponent)
            case forms.DIVIDE, [top, bottom]:
                quotient, remainder = self._divided(top, bottom)
                self._give_up_if(code.compare("ne", remainder, 0))
                return quotient
            case _, [top, bottom] if name in (QUOTIENT, MOD):
                return self._divided(top, bottom)[name is MOD]
            case _, [value] if name is _ABS:
                return code.extreme("max", value, self._checked("sub", 0, value))
            case _, values if name in (_MIN, _MAX):
                return reduce(partial(code.extreme, "min" if name is _MIN else "max"), values)
        return self._give_up()

    def _checked(self, operation: str, left: Operand, right: Operand) -> Operand:
        code = self._code
        both = code.op(f"call {{i64, i1}} @llvm.s{operation}.with.overflow.i64(i64 {left}, i64 {right})")
        value = code.op(f"extractvalue {{i64, i1}} {both}, 0")
        self._give_up_if(code.op(f"extractvalue {{i64, i1}} {both}, 1"))
        return value

    def _power(self, base: Operand, exponent: Operand) -> Operand:
        code, loop = self._code, Loop(self._code)
        self._give_up_if(code.compare("ugt", exponent, _LARGEST_EXPONENT))
        product, left = loop.enter([1, exponent])
        following = self._checked("mul", product, code.select(code.compare("eq", left, 0), 1, base))
        loop.repeat_if(code.compare("sgt", left, 1), [following, code.binary("sub", left, 1)])
        loop.close()
        return following

    def _divided(self, top: Operand, bottom: Operand) -> tuple[Operand, Operand]:
        """The quotient, rounded down as Python does, and the remainder."""
        code = self._code
        if isinstance(bottom, int) and bottom > 0 and bottom.bit_count() == 1:
            return code.binary("ashr", top, bottom.bit_length() - 1), code.binary("and", top, bottom - 1)
        # The processor traps on a divisor of 0, and may on one of -1.
        if bottom in (0, -1):
            return self._give_up(), "undef"
        if not isinstance(bottom, int):
            self._give_up_if(code.compare("ule", code.binary("add", bottom, 1), 1))
        quotient, remainder = code.binary("sdiv", top, bottom), code.binary("srem", top, bottom)
        signs_differ = code.compare("slt", code.binary("xor", remainder, bottom), 0)
        too_high = code.select(code.compare("ne", remainder, 0), code.select(signs_differ, -1, 0), 0)
        return code.binary("add", quotient, too_high), code.binary(
            "add", remainder, code.binary("and", bottom, too_high)
        )

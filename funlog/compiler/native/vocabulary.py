"""The shapes and constants of one set of rules, as words. They are the same in every run."""

from __future__ import annotations

from array import array

from funlog.compiler.innermost.outlook import nodes
from funlog.compiler.innermost.plan import Plan
from funlog.compiler.native.layout import INDEX_SHIFT, LARGEST, SMALLEST, WIDEST, Kind, record, shape
from funlog.evaluation.expressions import Op
from funlog.matching.patterns import Application, Blank, Literal, walk
from funlog.terms import (
    FALSE,
    TRUE,
    Boolean,
    Integer,
    Rational,
    Real,
    String,
    Symbol,
    Term,
    Variable,
    compound,
    subterms,
)
from funlog.terms.core import shape_of

KINDS: dict[type[Term], Kind] = {
    **{Symbol: Kind.SYMBOL, String: Kind.STRING, Boolean: Kind.BOOLEAN, Variable: Kind.VARIABLE},
    **{Integer: Kind.INTEGER, Rational: Kind.RATIONAL, Real: Kind.REAL},
}
_BOXES = {cls: shape(kind) for cls, kind in KINDS.items()}


def small_integer(term: Term) -> int | None:
    """The word for an integer that fits one."""
    return 2 * term.value + 1 if type(term) is Integer and SMALLEST <= term.value <= LARGEST else None


class Vocabulary:
    """Every state holds a copy of `image`, the nodes of the constants, from the index `start` on."""

    def __init__(self, plan: Plan) -> None:
        self._theory = plan.theory
        self._names: dict[Term, int] = {}
        self.shapes: dict[object, int] = {}  # of the compounds that are nodes, by `shape_id`
        self.heads: dict[int, Symbol] = {}
        self.words: dict[Term, int] = {}
        self.largest_arity = 1
        self.image = array("q")
        self.unknown = len(plan.functions)  # the number of a function that normalises any term
        self.counters = {rule: record(self.unknown + 1) + index for index, rule in enumerate(plan.rules)}
        self.start = record(self.unknown + 1) + len(plan.rules)
        for term in (TRUE, FALSE):
            self._add_constant(term)
        for rule in plan.rules:
            for part in [part for pattern in rule.patterns for part in walk(pattern)]:
                if isinstance(part, Literal):
                    self._add_constant(part.term)
                elif isinstance(part, Application):
                    self._add_shape(part.head, len(part.parts))
                elif isinstance(part, Blank) and part.head_test:
                    self.name(part.head_test)
            for node in [node for root in rule.expressions() for node in nodes(root)]:
                if node.op is Op.CONSTANT:
                    self._add_constant(node.term)
                elif node.op in (Op.BUILD, Op.CALL, Op.LAZY):
                    self._add_shape(node.symbol, len(node.args))

    def __len__(self) -> int:
        return len(self._names)

    def name(self, term: Term) -> int:
        return self._names.setdefault(term, len(self._names) + 1)

    def shape(self, head: Symbol, arity: int) -> int | None:
        """None if such compounds are kept in boxes."""
        return self.shapes.get(shape_of(head, arity))

    def box_shape(self, term: Term) -> int:
        return _BOXES.get(type(term)) or self._box_shape_by_class(term)

    def _box_shape_by_class(self, term: Term) -> int:
        if term.head is None:
            return next(box for cls, box in _BOXES.items() if isinstance(term, cls))
        return shape(Kind.BOXED_COMPOUND, self._names.get(term.head, 0))

    def _add_shape(self, head: Symbol, arity: int) -> None:
        name = self.name(head)
        if arity <= WIDEST and self._theory.is_free(head):
            made = self.shapes[shape_of(head, arity)] = shape(Kind.COMPOUND, name, arity)
            self.heads[made] = head
            self._add_constant(head)
            self.largest_arity = max(self.largest_arity, arity)
            if not arity:
                self.words[compound(head, ())] = made

    def _add_constant(self, root: Term) -> None:
        """A constant with a box in it gets no word, since boxes belong to a run."""
        words = self.words
        for term in () if root in words else subterms(root):
            if term.head is None:
                words[term] = small_integer(term) or self.box_shape(term) | shape(Kind.COMPOUND, self.name(term))
                continue
            self._add_shape(term.head, len(term.args))
            if term not in words and term.shape_id in self.shapes and all(item in words for item in term.args):
                words[term] = self.start + len(self.image) << INDEX_SHIFT | self.shapes[term.shape_id]
                self.image.extend([words[item] for item in term.args])

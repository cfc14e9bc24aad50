"""Turns declarations into a specification, and refuses at its place whatever is ill-formed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import starmap

from aps_compat.sorts.builtins import FIXED_OPERATIONS, OPEN_OPERATIONS
from aps_compat.sorts.doubts import warn_about
from aps_compat.sorts.equations import EquationReader
from aps_compat.sorts.hierarchy import Hierarchy
from aps_compat.sorts.loading import Declaration, Declarations
from aps_compat.sorts.reader import Axioms, ConstructorBlock, Expression, Operations, Written, extent
from aps_compat.sorts.signs import FORM, Operation, operation_of, word_for
from aps_compat.sorts.specification import Condition, Constructor, Equation, Sort, Specification, test_of
from aps_compat.sorts.vocabulary import Vocabulary
from funlog.errors import RuleError
from funlog.syntax.parser import Token
from funlog.terms import Symbol, Term, Variable, compound


def check(declarations: Declarations) -> tuple[Specification, Vocabulary]:
    hierarchy = Hierarchy(declarations)
    vocabulary = _vocabulary(hierarchy)
    sorts: list[Sort] = []
    constructors: dict[Symbol, Constructor] = {}
    written: list[tuple[list[Equation], list[Equation]]] = []
    for name, declaration in hierarchy.declarations.items():
        reader = EquationReader(hierarchy, vocabulary, declaration, name)
        own, inherited = list(_own_rules(declaration, reader)), list[Equation]()
        axioms = [(reader, axiom) for axiom in declaration.axioms]
        for block in declaration.blocks:
            constructors[Symbol(str(block.shape.symbol))] = _constructor(block, hierarchy, reader)
            for ancestor in (hierarchy.declarations[other] for other in hierarchy.lineages[name][1:]):
                heir = EquationReader(hierarchy, vocabulary, ancestor, name)
                sections = [section for section in ancestor.sections if isinstance(section, Operations)]
                inherited += [rule for section in sections for rule in _operations(section, heir)]
                axioms += [(heir, axiom) for axiom in ancestor.axioms]
        simplifiers = tuple(filter(None, starmap(EquationReader.simplifier, axioms)))
        if declaration.blocks:
            laws = tuple(filter(None, starmap(EquationReader.law, axioms)))
            sorts.append(Sort(name, (*own, *inherited), simplifiers, laws))
        written.append((own, inherited))
    tests = hierarchy.members(constructors.values())
    for own, inherited in written:
        warn_about(own, inherited, tests)
    return Specification(tuple(sorts), constructors, tests), vocabulary


def _vocabulary(hierarchy: Hierarchy) -> Vocabulary:
    operations: set[Operation] = {*FIXED_OPERATIONS, *OPEN_OPERATIONS, *((test, 1) for test in hierarchy.tests)}
    reserved = {FORM, *(symbol for symbol, _ in operations)}
    blocks: dict[Symbol, ConstructorBlock] = {}
    for name, declaration in hierarchy.declarations.items():
        for block in declaration.blocks:
            token = block.shape.symbol
            symbol = Symbol(str(token))
            if block.sort != name:
                raise RuleError(
                    f"this is the constructor of {name}, not {block.sort}", block.sort.span, f"write {name}"
                )
            if block is not declaration.blocks[0]:
                raise RuleError(f"{name} has a constructor already", token.span, "give this one a sort of its own")
            if symbol in blocks or symbol in reserved:
                meaning = f"the constructor of {blocks[symbol].sort}" if symbol in blocks else "built in"
                raise RuleError(f"{token} is already {meaning}", token.span, "choose another symbol or name")
            blocks[symbol] = block
    for declaration in hierarchy.declarations.values():
        sections = [section for section in declaration.sections if not isinstance(section, Axioms)]
        lefts = [clause.left for section in sections for clause in section.clauses if isinstance(clause, Written)]
        operations.update(operation_of(left) for left in lefts if left.head and left.head not in blocks)
    promised = {symbol for symbol, block in blocks.items() if block.is_promised}
    return Vocabulary({symbol: len(block.shape.parts) for symbol, block in blocks.items()}, operations, promised)


def _own_rules(declaration: Declaration, reader: EquationReader) -> Iterator[Equation]:
    for section in declaration.sections:
        if isinstance(section, Operations):
            yield from _operations(section, reader)
        elif isinstance(section, ConstructorBlock):
            shape = shape_id(section)
            element: dict[Term, Term] = {Symbol(str(section.element)): shape}
            for label, clause in _labelled(section.clauses):
                if label is None and isinstance(clause, Written) and clause.left.head is not shape.head:
                    rule = reader.operation("", clause, element)
                    yield rule._replace(label=word_for(operation_of(rule.left)))


def _operations(section: Operations, reader: EquationReader) -> Iterator[Equation]:
    for label, clause in _labelled(section.clauses):
        assert isinstance(clause, Written)
        if label is None:
            raise RuleError("this rule has no label", extent(clause.places), "begin with one, as in Add: a + b = ...")
        yield reader.operation(str(label), clause, {})


def _labelled(clauses: Iterable[Token | Written | Expression]) -> Iterator[tuple[Token | None, Written | Expression]]:
    """Each clause with the last label before it."""
    label = None
    for clause in clauses:
        if isinstance(clause, Token):
            label = clause
        else:
            yield label, clause


def shape_id(block: ConstructorBlock) -> Term:
    names = [block.element]
    for _, variable in block.shape.parts:
        if variable in names:
            raise RuleError(f"the name {variable} is used twice in this constructor", variable.span, "rename one")
        names.append(variable)
    return compound(Symbol(str(block.shape.symbol)), tuple([Variable(str(name)) for name in names[1:]]))


def _new_conditions(conditions: list[Condition], shape: Term, part_sorts: tuple[str, ...]) -> Iterator[Condition]:
    """After `Form:` the paper repeats the sorts of the parts, and the conditions that came before."""
    known: set[Term] = {test_of(sort)(part) for sort, part in zip(part_sorts, shape.args, strict=True)}
    for condition in conditions:
        if condition.term not in known:
            known.add(condition.term)
            yield condition


def _constructor(block: ConstructorBlock, hierarchy: Hierarchy, reader: EquationReader) -> Constructor:
    shape = shape_id(block)
    for name in (block.element, *(variable for _, variable in block.shape.parts)):
        if reader.is_constant(Symbol(str(name))):
            raise RuleError(f"{name} is declared by Const, but a variable is due here", name.span, "rename it")
    part_sorts = tuple([hierarchy.resolve(sort) for sort, _ in block.shape.parts])
    alternatives = tuple(map(hierarchy.resolve, block.alternatives))
    embeddings, conditions, form_rules = [], [], []
    for label, clause in _labelled(block.clauses):
        if label is not None and label != FORM.name:
            raise RuleError("the only label in a constructor is Form", label.span, "move these rules under Operations")
        if isinstance(clause, Expression):
            conditions += reader.conditions(clause, shape)
        elif label is not None:
            form_rules.append(reader.form_rule(clause, shape))
        elif clause.left.head is shape.head:
            embeddings.append(reader.embedding(clause, part_sorts))
    return Constructor(
        str(block.sort),
        shape,
        part_sorts,
        alternatives,
        tuple(embeddings),
        tuple(_new_conditions(conditions, shape, part_sorts)),
        tuple(form_rules),
        block.shape.symbol.span,
    )

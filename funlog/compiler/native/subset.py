"""Translates the small part of Python in which the kernel is written: words, assignments, `if`, `while` and calls."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

from funlog.compiler.native.ir import Builder, Convention, Operand

F = TypeVar("F")
Word: TypeAlias = Any

# What the kernel has beyond operators. These are declarations: the translator gives them their meaning.
load: Callable[[int, Word], Word]  # so many bits at an address
store: Callable[[int, Word, Word], None]
least: Callable[[Word, Word], Word]
stack_pointer: Callable[[], Word]
call: Callable[..., Word]  # calls the `rule_like` code at an address
jump: Callable[..., Word]  # the same as a last call, which must be returned
transfer: Callable[[Word], None]  # to the other stack
load = store = least = stack_pointer = call = jump = transfer = NotImplemented


def cold(function: F) -> F:
    """Marks a function that compiled rules seldom call."""
    return function


def rule_like(function: F) -> F:
    """Marks a function that can stand in for compiled rules."""
    return function


_CONVENTIONS = {"cold": Convention.COLD, "rule_like": Convention.RULE}
_OPERATIONS = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.LShift: "shl", ast.RShift: "ashr"},
    **{ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"},
}
_RELATIONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "slt", ast.LtE: "sle", ast.Gt: "sgt", ast.GtE: "sge"}


class Translator:
    """`declarations` has one for each function so far, for the code that is compiled apart from it."""

    def __init__(self) -> None:
        self._conventions = {"transfer": Convention.C}
        self.declarations: dict[str, str] = {}

    def translate(self, modules: Iterable[ModuleType]) -> dict[str, str]:
        """The code of each of their functions."""
        functions = [(node, vars(module)) for module in modules for node in _functions_in(module)]
        for function, _ in functions:
            marks = [_CONVENTIONS[mark.id] for mark in function.decorator_list if isinstance(mark, ast.Name)]
            convention = self._conventions[function.name] = marks[0] if marks else Convention.C
            parameters = ", ".join(["i64"] * len(function.args.args))
            self.declarations[function.name] = f"declare {convention} i64 @{function.name}({parameters})"
        return {node.name: _Translation(node, self._conventions, constants).text() for node, constants in functions}


def _functions_in(module: ModuleType) -> list[ast.FunctionDef]:
    loader: Any = module.__loader__
    return [node for node in ast.parse(loader.get_source(module.__name__)).body if isinstance(node, ast.FunctionDef)]


class _Translation(Builder):
    """Each variable has a place on the stack, from which LLVM lifts it."""

    def __init__(
        self, function: ast.FunctionDef, conventions: dict[str, Convention], constants: dict[str, Any]
    ) -> None:
        parameters = [parameter.arg for parameter in function.args.args]
        super().__init__(function.name, parameters, conventions[function.name])
        self._conventions = conventions
        self._constants = constants
        self._variables: dict[str, str] = {}
        for name in parameters:
            self._assign(ast.Name(name), f"%{name}")
        self._statements(function.body)
        self.lines.append("unreachable")

    def _statements(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(value):
                self._value(value)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, word in zip(targets, list(map(self._value, values)), strict=True):
                    self._assign(target, word)
            case ast.Assign(targets, value):
                word = self._value(value)
                for target in targets:
                    self._assign(target, word)
            case ast.AugAssign(target, operator, value):
                self._assign(target, self._value(ast.BinOp(target, operator, value)))
            case ast.Return(ast.Call(ast.Name("jump"), arguments)):
                code, *words = map(self._value, arguments)
                self.call(Convention.RULE, self.pointer(code), words, last=True)
                self.block(self.label())
            case ast.Return(ast.expr() as value):
                self.leave(self._value(value))
                self.block(self.label())
            case ast.If(test, body, []) | ast.While(test, body, []):
                start, inside, following = self.label(), self.label(), self.label()
                self.jump(start)
                self.block(start)
                self._decide(test, inside, following)
                self.block(inside)
                self._statements(body)
                self.jump(following if isinstance(statement, ast.If) else start)
                self.block(following)
            case _:
                raise NotImplementedError(ast.dump(statement))

    def _assign(self, target: ast.expr, word: Operand) -> None:
        match target:
            case ast.Subscript(base, index):
                self.store(self._value(index), word, self.pointer(self._value(base)))
            case ast.Name(name):
                if name not in self._variables:
                    self._variables[name] = f"%{name}.place"
                    self.lines.insert(2, f"%{name}.place = alloca i64")
                self.store(0, word, self._variables[name])
            case _:
                raise NotImplementedError(ast.dump(target))

    def _decide(self, test: ast.expr, then: str, otherwise: str) -> None:
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                self._decide(operand, otherwise, then)
            case ast.BoolOp(operator, [*others, last]):
                for operand in others:
                    following = self.label()
                    ways = (following, otherwise) if isinstance(operator, ast.And) else (then, following)
                    self._decide(operand, *ways)
                    self.block(following)
                self._decide(last, then, otherwise)
            case ast.Compare(left, [first, second], [middle, right]):
                halves: list[ast.expr] = [ast.Compare(left, [first], [middle]), ast.Compare(middle, [second], [right])]
                self._decide(ast.BoolOp(ast.And(), halves), then, otherwise)
            case ast.Compare():
                self.branch(self._relation(test), then, otherwise)
            case _:
                self.branch(self.compare("ne", self._value(test), 0), then, otherwise)

    def _relation(self, test: ast.Compare) -> str:
        return self.compare(_RELATIONS[type(test.ops[0])], self._value(test.left), self._value(test.comparators[0]))

    def _value(self, node: ast.expr) -> Operand:
        match node:
            case ast.Constant(int(value)):
                return value
            case ast.Name(name) if name in self._conventions:
                return self.op(f"ptrtoint ptr @{name} to i64")
            case ast.Name(name):
                return self.load(0, self._variables[name]) if name in self._variables else int(self._constants[name])
            case ast.Attribute(ast.Name(name), member):
                return int(self._constants[name][member])
            case ast.NamedExpr(target, value):
                self._assign(target, word := self._value(value))
                return word
            case ast.Subscript(base, index):
                return self.load(self._value(index), self.pointer(self._value(base)))
            case ast.BinOp(left, operator, right):
                return self.binary(_OPERATIONS[type(operator)], self._value(left), self._value(right))
            case ast.Compare(_, [_], _):
                return self.op(f"zext i1 {self._relation(node)} to i64")
            case ast.Call(ast.Name(name), arguments):
                return self._called(name, list(map(self._value, arguments)))
        raise NotImplementedError(ast.dump(node))

    def _called(self, name: str, words: list[Operand]) -> Operand:
        match name, words:
            case "load", [bits, address]:
                return self.op(f"zext i{bits} {self.op(f'load i{bits}, ptr {self.pointer(address)}')} to i64")
            case "store", [bits, address, value]:
                self.lines.append(f"store i{bits} {value}, ptr {self.pointer(address)}")
                return value
            case "least", [left, right]:
                return self.extreme("min", left, right)
            case "stack_pointer", []:
                return self.stack_pointer()
            case "call", [code, *arguments]:
                return self.call(Convention.RULE, self.pointer(code), arguments)
        return self.call(self._conventions[name], f"@{name}", words)

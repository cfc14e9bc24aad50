"""Leads terms into the generated functions: the subject, and the values of right sides that could not be foreseen."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from funlog.compiler.code import Code, Namespace
from funlog.compiler.drafts import Settler, draft
from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.modulo.gathering import RACE, Closer, Gatherer, Open, raced
from funlog.resources.budget import WIDE
from funlog.terms import Symbol, Term, subterms
from funlog.terms.views import View, marked, part, whole


class Entrance:
    def __init__(self, plan: Plan, namespace: Namespace, settler: Settler, closer: Closer) -> None:
        self._plan = plan
        self._namespace = namespace
        self._values = namespace.values
        self._settler = settler
        self._close = closer.close
        self._token = object()  # marks a view whose items are normal
        self._spreaders: dict[int, Any] = {}
        heads = {*plan.theory.flat, *plan.theory.orderless, *plan.theory.identities}
        self.gatherers = {head: self._gatherer(head, closer) for head in heads if plan.opens}

    def _gatherer(self, head: Symbol, closer: Closer) -> Gatherer:
        function = self._plan.functions.get((head,))
        return Gatherer(self._builder(head), f"f{function.number}" if function else "", closer)

    def _builder(self, head: Symbol) -> Any:
        return self._values[self._namespace.builder(head)]

    def known(self, terms: tuple[Any, ...], runs: tuple[Any, ...]) -> set[Term]:
        """Notes that `terms` and the items of `runs` are normal, before a term is built from them."""
        found = set(map(self._settler.settle, terms))
        for items in (*runs, *[term.stored_args for term in found if len(term.stored_args) > WIDE]):
            if type(items) is View:
                marked(items, self._token)
            elif type(items) is tuple and len(items) <= WIDE:
                found.update(map(self._settler.settle, items))
        return found

    def normalise(self, known: Collection[Term], root: Term) -> Any:
        """The normal form, which may be `Open`. It is found without looking into what is `known`."""
        if root.head is None:
            return self._at_root(root)
        budget = self._values["budget"]
        done: dict[Term, Any] = {}
        splits: dict[Term, tuple[Any, ...]] = {}  # kept, since the calls on the way may mark a view anew

        def unknown_in(term: Term) -> tuple[Term, ...]:
            if term in known:
                return ()
            if type(term.stored_args) is View:
                splits[term] = self._split(term.stored_args)
                return tuple([item for item in splits[term] if type(item) is not View])
            return term.args

        for term in subterms(root, unknown_in):
            budget.spend()
            if term in known:
                done[term] = term
            elif term.head is None:
                done[term] = self._at_root(term)
            else:
                done[term] = self._finished(
                    term, tuple([done.get(item, item) for item in splits.get(term) or term.args])
                )
        return done[root]

    def enter(self, known: Collection[Term], term: Term) -> object:
        """Like `normalise`, but leaves the root to the trampoline."""
        function = self._plan.function_of(term)
        if term in known or not (function and function.bounces):
            return self.normalise(known, term)
        pieces = self._split(term.stored_args)
        term = self._rebuilt(term, tuple([p if type(p) is View else self.normalise(known, p) for p in pieces]))
        return self._values[f"s{function.number}"], (term,) if function.whole else term.args

    def closed(self, value: Any) -> Any:
        return self._close(value) if type(value) is Open else value

    def call(self, version: Any, function: Function, term: Term) -> Any:
        args = (term,) if function.whole else term.args
        return (self._spreaders.get(len(args)) or self._spreader(len(args)))(version, args)

    def _spreader(self, arity: int) -> Any:
        code = Code(self._namespace, "spread", "function, arguments")
        code.line(f"return function({', '.join(f'arguments[{index}]' for index in range(arity))})")
        return self._spreaders.setdefault(arity, code.function())

    def _split(self, items: Any) -> tuple[Any, ...]:
        """The items, with a view in place of a long run of them that is known to be normal."""
        if type(items) is View and (mark := items.mark) and mark.token is self._token:
            start, stop = mark.front, items.size - mark.back
            if stop - start > WIDE:
                return *part(items, 0, start), part(items, start, stop), *part(items, stop, items.size)
        return whole(items)

    def _finished(self, term: Term, pieces: tuple[Any, ...]) -> Any:
        """For a compound whose arguments have become `pieces`."""
        if term.head not in self.gatherers:
            return self._at_root(self._rebuilt(term, pieces))
        if len(pieces) == len(term.stored_args):
            return self.gatherers[term.head].regather(term, pieces)
        value = self.gatherers[term.head].gather(pieces, (-1,))
        return raced(value, term) if value.head is RACE else value

    def _rebuilt(self, term: Term, pieces: tuple[Any, ...]) -> Any:
        if self.gatherers:
            pieces = tuple([self.closed(item) for item in pieces])
        if term.head is None or (len(pieces) == len(term.stored_args) and pieces == term.args):
            return term
        if self._plan.is_drafted(term.head) and len(term.stored_args) <= WIDE:
            return draft(term.shape_id, term.head, pieces)
        builder = self._builder(term.head)
        if self._plan.theory.is_free(term.head):
            return builder.term(marked(builder.arguments(pieces), self._token))
        return builder.build(pieces)

    def _at_root(self, term: Term) -> Any:
        function = self._plan.function_of(term)
        return term if function is None else self.call(self._values[f"f{function.number}"], function, term)

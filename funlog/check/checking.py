"""Asks both questions of a set of rules."""

from __future__ import annotations

from itertools import tee
from typing import Literal, TypeAlias

from funlog.check.confluence.conflicts import conflict_search
from funlog.check.confluence.first_order import by_termination, without_termination
from funlog.check.confluence.general import general_proof
from funlog.check.first_order.terms import OUTGROWN, forget
from funlog.check.report import Report
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.shadows import Shadow, shadows
from funlog.check.rules.wording import Wording
from funlog.check.schedule import race
from funlog.check.termination.loops import loop_search
from funlog.check.termination.proof import termination_proof
from funlog.check.verdicts import Search, Verdict
from funlog.check.witnesses.steps import Stepper
from funlog.engine.strategy import Elementary
from funlog.errors import FunLogError, LimitExceeded
from funlog.program import Program
from funlog.resources.budget import Budget

Question: TypeAlias = Literal["termination", "confluence"]

QUESTIONS: tuple[Question, ...] = ("termination", "confluence")


def examine(rules: list[tuple[Elementary, bool]], program: Program, only: Question | None, budget: Budget) -> Report:
    """`rules` are as `rules_in` gives them. A budget that runs out leaves the open questions unknown."""
    if only not in (None, *QUESTIONS):
        raise FunLogError(f"unknown question {only!r}", mend='write only="termination" or only="confluence"')
    asked = [only] if only else list(QUESTIONS)
    verdicts: dict[str, Verdict] = {}
    shadowed: list[Shadow] = []
    stop = None
    try:
        with budget:
            book = Rulebook(rules, program, budget)
            methods = _methods(book)
            chosen: dict[str, list[tuple[Search, float]]] = {question: methods[question] for question in asked}
            race({"shadowed": [(_collecting(book, shadowed), 1.0)], **chosen}, verdicts, budget)
    except LimitExceeded as error:
        stop = f"The search {error.problem}."
    except OUTGROWN:
        pass
    finally:
        forget()
    for question in asked:
        verdict = verdicts.get(question, Verdict(None, stop or "The terms are too large or too deep for the methods."))
        if stop and verdict.answer is None and question in verdicts:
            verdict = verdict._replace(details=[*verdict.details, stop])
        verdicts[question] = verdict
    termination, confluence = map(verdicts.get, QUESTIONS)
    if termination and confluence and confluence.details == [termination.reason, *termination.details]:
        confluence = confluence._replace(details=())  # the proof of termination is given once
    return Report(len(rules), termination, confluence, shadowed, Wording(program))


def _collecting(book: Rulebook, shadowed: list[Shadow]) -> Search:
    for shadow in shadows(book):
        shadowed += [shadow] if shadow else []
        yield None


def _methods(book: Rulebook) -> dict[Question, list[tuple[Search, float]]]:
    """With the share of the time that each gets."""
    stepper = Stepper(book)
    termination, premise = tee(termination_proof(book))
    proofs = [general_proof(book, premise)]
    if book.is_term_rewriting_system:
        proofs = [by_termination(book, premise), without_termination(book)]
    return {
        "termination": [(loop_search(book, stepper), 1.0), (termination, 2.0)],
        "confluence": [(conflict_search(book, stepper), 1.0), *[(proof, 1.0) for proof in proofs]],
    }


def unfinished(only: Question | None, stop: LimitExceeded) -> Report:
    """The report on rules that could not even be read within the budget."""
    verdict = Verdict(None, f"Reading the rules {stop.problem}.")
    termination, confluence = [verdict if only in (None, question) else None for question in QUESTIONS]
    return Report(0, termination, confluence, [], Wording(Program()))

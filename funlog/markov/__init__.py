"""Markov algorithms as strategies over lists of symbols. See docs/markov.md."""

from funlog.markov.algorithm import Algorithm
from funlog.markov.bracket_printer import to_brackets
from funlog.markov.calls import MarkovReturn
from funlog.markov.constructions import compose, focus
from funlog.markov.production import Production
from funlog.markov.reader import load, parse
from funlog.program import Language, by_name

LANGUAGE = Language(strategies=by_name(Algorithm, MarkovReturn, Production))

__all__ = ["Algorithm", "compose", "focus", "load", "parse", "to_brackets"]

"""Brute force, sharing no code with the procedure. A term is an atom's text or a tuple `(head, *arguments)`."""

from itertools import product
from typing import NamedTuple

from funlog import term as read


def plain(term):
    term = read(term) if isinstance(term, str) else term
    return str(term) if term.head is None else (term.head.name, *map(plain, term.args))


def text(term):
    return term if isinstance(term, str) else f"{term[0]}({', '.join(map(text, term[1:]))})"


def plain_values(unifier):
    """From a `Unifier`, or from its JSON form."""
    return {
        str(name): tuple(map(plain, value if isinstance(value, tuple | list) else [value]))
        for name, value in unifier.items()
    }


def is_variable(term):
    return isinstance(term, str) and term.endswith("_")


def is_sequence(term):
    return isinstance(term, str) and term.endswith("__")


def variables(items):
    found = {}
    for item in items:
        found.update(
            dict.fromkeys([item] if is_variable(item) else [] if isinstance(item, str) else variables(item[1:]))
        )
    return list(found)


def runs_in(items):
    yield from (items[start:stop] for start in range(len(items)) for stop in range(start + 1, len(items) + 1))
    for item in items:
        if not isinstance(item, str):
            yield from runs_in(item[1:])


class Oracle(NamedTuple):
    left: tuple
    right: tuple
    flat: tuple = ()
    restricted: tuple = ()

    @property
    def variables(self):
        return variables([self.left, self.right])

    def under(self, head, items):
        opened = []
        for item in items:
            inner = not isinstance(item, str) and item[0] == head
            opened += item[1:] if inner and (head in self.flat or (head in self.restricted and item[1:])) else [item]
        return tuple(opened)

    def put(self, items, values):
        done = []
        for item in items:
            if isinstance(item, str):
                done += values.get(item, [item])
            else:
                done.append((item[0], *self.under(item[0], self.put(item[1:], values))))
        return tuple(done)

    def is_solution(self, values):
        if any(not value and not name.endswith("___") for name, value in values.items()):
            return False
        return self.put([self.left], values) == self.put([self.right], values)

    def is_unifier(self, values):
        """It must stay one whichever of its `___` variables are erased."""
        total = {name: values.get(name, (name,)) for name in self.variables}
        erasable = [name for name in variables(sum(total.values(), ())) if name.endswith("___")]
        for chosen in product(*[[(), (name,)] for name in erasable]):
            erasing = dict(zip(erasable, chosen, strict=True))
            if not self.is_solution({name: self.put(value, erasing) for name, value in total.items()}):
                return False
        return True

    def ground_solutions(self, letters, most):
        """Those over `letters`, with sequences as long as `most` candidates allow."""
        for longest in (3, 2, 1):
            sequences = [run for length in range(1, longest + 1) for run in product(letters, repeat=length)]
            choices = [
                [()] * name.endswith("___") + sequences if is_sequence(name) else [(letter,) for letter in letters]
                for name in self.variables
            ]
            size = 1
            for choice in choices:
                size *= len(choice)
            if size <= most:
                break
        candidates = (dict(zip(self.variables, chosen, strict=True)) for chosen in product(*choices))
        return list(filter(self.is_solution, candidates))

    def covers(self, general, special, erasing=False):
        """Whether `special` is an instance of `general`. Each variable tries every run that occurs in `special`."""
        patterns, subjects = (
            tuple(("value", *self.put(values.get(name, (name,)), {})) for name in self.variables)
            for values in (general, special)
        )
        runs = {run for subject in subjects for run in runs_in(subject[1:])}
        pool = runs | {((head, *self.under(head, run)),) for run in [*runs, ()] for head in self.flat + self.restricted}

        def match(head, patterns, subjects, bound):
            if not patterns:
                yield from [] if subjects else [bound]
            elif is_variable(first := patterns[0]):
                options = [bound[first]] if first in bound else [*pool, *[()] * (erasing and first.endswith("___"))]
                for value in options:
                    run = self.under(head, value)
                    fits = is_sequence(first) or (len(value) == 1 and not is_sequence(value[0]))
                    if fits and subjects[: len(run)] == run:
                        yield from match(head, patterns[1:], subjects[len(run) :], {**bound, first: value})
            elif isinstance(first, str):
                if subjects[:1] == (first,):
                    yield from match(head, patterns[1:], subjects[1:], bound)
            elif subjects and not isinstance(subjects[0], str) and subjects[0][0] == first[0]:
                for inner in match(first[0], first[1:], subjects[0][1:], bound):
                    yield from match(head, patterns[1:], subjects[1:], inner)

        return next(match(None, patterns, subjects, {}), None) is not None

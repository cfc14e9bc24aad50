"""Random algorithms, as text."""

from hypothesis import strategies as st

from funlog import LimitExceeded


def words(symbols, longest):
    return st.lists(st.sampled_from(symbols), max_size=longest).map("".join)


def algorithm_text(productions):
    return "A = {a,b}; m [qvar[a;b;*;#;α]" + "".join(f"; {n}: {text}" for n, text in enumerate(productions)) + "]"


@st.composite
def literal_algorithms(draw):
    """No variables, but with sequence fields."""
    count = draw(st.integers(1, 4))
    productions = []
    for _ in range(count):
        left, right = draw(words("ab*", 3)), draw(words("ab*", 3))
        jumps = [f"{key} {draw(st.integers(0, count - 1))}" for key in "SF" if draw(st.integers(0, 3)) == 3]
        productions.append(f"{left} -> {draw(st.sampled_from(['', '', '', '.']))}{right} / {' '.join(jumps)}")
    return algorithm_text(productions)


@st.composite
def normal_algorithms(draw):
    """They share their markers, with each other and with the constructions, and they use aliases."""
    symbols = ["a", "b", "a", "b", "*", "#", "α", "a'"]
    productions = []
    for _ in range(draw(st.integers(0, 3))):
        left = draw(words([*symbols, "x", "x", "x'", "y"], 2))
        predicate = draw(st.sampled_from(["", ", x in A", ", x' in A'", ", x != a"])) if "x" in left else ""
        known = [name for name in ("x", "y") if name in left] + ["x'"] * ("in" in predicate or "x'" in left)
        productions.append(f"{left} -> {draw(st.sampled_from(['', '.']))}{draw(words(symbols + known, 3))}{predicate}")
    return algorithm_text(productions)


def result_or_none(algorithm, text, **options):
    try:
        return algorithm.run(text, **options)
    except LimitExceeded:
        return None

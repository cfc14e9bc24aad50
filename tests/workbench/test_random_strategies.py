"""Every recorded derivation replays, also from JSON, and recording changes neither the results nor their order."""

from contextlib import suppress
from itertools import islice
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

import funlog as fl
from funlog import LimitExceeded, Program, derivations, explain, read_derivations, replay, results, search_tree
from funlog.combinators import Arguments, Catch, Shared, Stop
from funlog.linking.strategy_text import read_strategy

PROGRAM = Program(flat=["s", "ac"], orderless=["o", "ac"])
RULES = {
    "ab": "a :> b",
    "ba": "b :> a",
    "spread": "x_Symbol :> s(c, x)",
    "sum": "x_Symbol :> ac(x, a)",
    "empty": "c :> s()",
    "pick": "h_(___, x_, ___) :> x",
    "swap": "f(x_, y_) :> f(y, x)",
    "pair": "ac(a, x_Symbol) :> o(x, c)",
    "join": "s(x_, y_) /; x != y :> f(x, y)",
    "share": "o(x__, y___) :> f(s(x), ac(y))",
    "inside": "k_<b> :> k<c>",
    "both": "h_(x_, y_) :> f(u, v) where u_ := Try(RWRule(ab | spread)) @ x where v_Symbol := deep | Id @ y",
    "deep": "h_(x_, ___) :> y where y_ := deep | pick | ba @ x",
    "tested": "x_ :> f(x) where _ := Test(RWRule(ba)) @ x",
}
for label, text in RULES.items():
    fl.DeclareRule(text, label, program=PROGRAM)
PROGRAM.declare("under", read_strategy("f(x_, z___) :> f(y, z) where y_ := step @ x"), ["step"])


@fl.rule("x_Symbol", "twice", program=PROGRAM)
def twice(x):
    yield x
    yield fl.Symbol("o")(x, x)


terms = st.recursive(
    st.sampled_from("abc").map(fl.Symbol),
    lambda parts: st.builds(fl.Compound, st.sampled_from(["f", "s", "o", "ac"]), st.lists(parts, max_size=3)),
    max_leaves=6,
)
UNARY = [fl.All, fl.One, fl.Some, fl.Try, fl.Once, fl.Test, fl.NFQ, fl.NF, fl.RWRule]
UNARY += [
    lambda a: fl.Innermost("ab" >> fl.Try(a)),  # with no step in it, such a loop would go on for ever
    lambda a: fl.Outermost("pick" >> fl.Try(a)),
    lambda a: fl.All(fl.Try(a)),
    lambda a: fl.TopDown(fl.Try(a)),
    lambda a: fl.BottomUp(fl.Try(a)),
    lambda a: fl.At(1, a),
    lambda a: fl.BottomUp(fl.Try(Shared(a))),
    lambda a: Arguments(fl.Try(a), fl.Id),
    lambda a: Catch(fl.All(fl.Try(a >> Stop()))),
    lambda a: fl.RWRule(a, extension=True, traversal="LeftmostOut"),
    lambda a: fl.Ref("under", a),
    lambda a: fl.Rec("x", a | fl.Ref("under", fl.Ref("x"))),
]
BINARY = [fl.Choice, fl.Compose, fl.OrElse, fl.Repeat, fl.Until, lambda a, b: fl.All(a >> fl.Try(b) | fl.Id)]
labels = st.lists(st.sampled_from([*RULES, "twice"]).map(fl.Ref), min_size=1, max_size=5)
strategies = st.recursive(
    labels.map(lambda references: fl.Choice(*references) if references[1:] else references[0]),
    lambda parts: (
        st.builds(lambda make, a: make(a), st.sampled_from(UNARY), parts)
        | st.builds(lambda make, a, b: make(a, b), st.sampled_from(BINARY), parts, parts)
    ),
    max_leaves=4,
)
searches = st.fixed_dictionaries({"search": st.sampled_from(["depth", "breadth"]), "distinct": st.booleans()})
BOUNDS = {"program": PROGRAM, "max_steps": 40}


def first(items):
    found = []
    with suppress(LimitExceeded):
        found += islice(items, 12)
    return found


@given(terms, strategies, searches)
@settings(max_examples=max(400, settings().max_examples))
def test_derivations_replay_and_give_the_same_results(subject, strategy, options):
    recorded = first(derivations(subject, strategy, **options, **BOUNDS))
    replayed = [replay(derivation) for derivation in recorded]
    assert replayed == first(results(subject, strategy, compiled=False, **options, **BOUNDS))
    compiled = first(results(subject, strategy, **options, **BOUNDS))  # it may count fewer steps, and so go further
    assert replayed[: len(compiled)] == compiled[: len(replayed)]


@given(terms, strategies, searches)
@settings(max_examples=max(200, settings().max_examples))
def test_rules_that_have_been_compiled_record_the_same_steps(subject, strategy, options):
    with patch("funlog.compiler.recorded._PLAIN_ATTEMPTS", 0):
        found = first(derivations(subject, strategy, **options, **BOUNDS))
    assert found == first(derivations(subject, strategy, compiled=False, **options, **BOUNDS))


@given(subject=terms, strategy=strategies, options=searches)
@settings(max_examples=max(150, settings().max_examples))
def test_trees_draw_and_their_json_replays(subject, strategy, options, tmp_path):
    recorded = first(derivations(subject, strategy, **options, **BOUNDS))
    tree = search_tree(subject, strategy, limit=12, **options, **BOUNDS)
    assert tree.results == [derivation.result for derivation in recorded]
    assert {node.term for node in tree.nodes if node.result} == set(tree.results)
    drawn = [str(tree), *map(str, recorded), *map(str, explain(subject, strategy, **BOUNDS))]
    assert max(len(line) for text in drawn for line in text.splitlines()) <= 80
    tree.export(tmp_path / "tree.json")
    read = read_derivations(tmp_path / "tree.json", program=PROGRAM)
    assert read == recorded
    assert [replay(derivation) for derivation in read] == tree.results

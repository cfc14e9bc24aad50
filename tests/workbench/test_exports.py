import json
import random
import re
import shutil
import subprocess
from html import unescape

import pytest

from funlog import (
    DeclareRule,
    FunLogError,
    Program,
    ReplayError,
    String,
    Symbol,
    derivations,
    read_derivations,
    replay,
    rule,
    search_tree,
    term,
)

AWKWARD = '[bold]<script>" ]; x -> y &lt; \\N \x1b[2J$x'


def awkward_tree():
    DeclareRule("x_ :> f(x)", AWKWARD)
    return search_tree(String(AWKWARD), AWKWARD)


def exported(tree, path):
    tree.export(path)
    return path.read_text(encoding="utf-8")


def test_every_kind_of_atom_reads_back(tmp_path):
    atoms = [String(AWKWARD + "e\u0301\ud800"), Symbol("a b"), -(10**5000), term("-2/3"), 1.5, -0.0, True, term("x__T")]
    tree = search_tree(atoms, "[x___] :> f(x)")
    tree.export(tmp_path / "a.JSON")
    [derivation] = read_derivations(tmp_path / "a.JSON")
    assert replay(derivation) is tree.results[0]


def test_json_has_the_tree_and_stays_small_for_a_huge_shared_term(tmp_path):
    text = exported(search_tree("x", "Repeat((x_ :> f(x, x)), Id) >> Fail", max_steps=80), tmp_path / "a.json")
    [run] = json.loads(text)["runs"]
    assert [node["parent"] for node in run["tree"]] == [None, *range(80)]
    assert (run["tree"][1]["text"], run["tree"][-1]["status"], run["complete"]) == ("f(x, x)", "open", False)
    assert len(text) < 50_000


def test_json_is_checked_against_the_program_not_against_itself(tmp_path, program):
    path = tmp_path / "a.json"
    text = exported(search_tree(1, "up", program=program), path)
    path.write_text(text.replace("n + 1", "n + 7").replace('{"exact": "2"}', '{"exact": "8"}'))
    [forged] = read_derivations(path, program=program)
    assert forged.result is term(8)
    with pytest.raises(ReplayError, match="no such rule"):
        replay(forged)
    with pytest.raises(FunLogError, match="f is flat in only one"):
        read_derivations(path, program=Program(flat=["f"]))


def test_a_python_rule_is_found_in_the_strategy_given(tmp_path):
    @rule("n_")
    def double(n):
        return 2 * n

    search_tree(2, double >> double).export(tmp_path / "a.json")
    assert [replay(derivation) for derivation in read_derivations(tmp_path / "a.json", double)] == [term(8)]
    with pytest.raises(FunLogError, match="has no rule double"):
        read_derivations(tmp_path / "a.json")


def test_damaged_json_gives_a_result_or_our_error(tmp_path, program):
    path, chance, refused = tmp_path / "a.json", random.Random(7), 0
    text = exported(search_tree("[fact(2), 1]", "perm | One(fact) >> perm", program=program), path)
    tokens = re.findall(r'"(?:[^"\\]|\\.)*"|\w+|\S', text)
    for _ in range(400):
        damaged = list(tokens)
        damaged[chance.randrange(len(tokens))] = chance.choice([*tokens[::9], "-1", "[]", "{}", "1e999", "null"])
        path.write_text(" ".join(damaged), encoding="utf-8")
        try:
            for derivation in read_derivations(path, program=program):
                replay(derivation)
        except FunLogError:
            refused += 1
    assert 100 < refused < 400


def test_text_stays_text_in_dot(tmp_path):
    text = exported(awkward_tree(), tmp_path / "a.dot")
    quoted = r'"((?:[^"\\\n]|\\.)*)"'
    skeleton = re.sub(quoted, "", text)
    assert (skeleton.count("->"), "script" in skeleton, "\x1b" in text) == (1, False, False)
    labels = [unescape(re.sub(r"\\(.)", r"\1", label)) for label in re.findall("label=" + quoted, text)]
    assert str(String(AWKWARD)) in labels


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_the_text_as_it_is(tmp_path):
    awkward_tree().export(tmp_path / "a.dot")
    drawn = subprocess.run(["dot", "-Tsvg", tmp_path / "a.dot"], capture_output=True, encoding="utf-8", check=True)
    assert str(String(AWKWARD)) in map(unescape, re.findall(r"<text[^>]*>(.*)</text>", drawn.stdout))


def test_text_stays_text_in_notebooks():
    tree = awkward_tree()
    for value in (tree.subject, tree, next(derivations(tree.subject, AWKWARD))):
        html = value._repr_html_()
        assert "<script" not in html
        assert "\x1b" not in html
        assert str(tree.subject) in unescape(re.sub("<[^>]*>", "", html))


@pytest.mark.parametrize(("name", "complaint"), [("a.png", "cannot tell the format"), ("no/a.dot", "no folder")])
def test_a_bad_file_name_is_refused(name, complaint, tmp_path):
    with pytest.raises(FunLogError, match=complaint):
        search_tree("a", "Id").export(tmp_path / name)

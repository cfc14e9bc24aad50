"""Identity elements, collapse and optional arguments."""

import pickle

import pytest

from funlog import ApplyRule, ApplyRuleList, FunLogError, Program, RuleError, load, strategy
from funlog.syntax.reader import read_expression
from tests.support import command

ALGEBRA = Program(include=["algebra"])
COLLECT = "Innermost(Extended(j_Number. * t_ + k_Number. * t_ :> (j + k) * t))"


def shown(text, subject, program=ALGEBRA, **options):
    return [program.notation.show(term) for term in ApplyRuleList(subject, text, program=program, **options)]


@pytest.fixture(params=[True, False], ids=["compiled", "plain"])
def compiled(request):
    return request.param


@pytest.mark.parametrize(
    ("subject", "canonical"),
    [
        ("a + 0", "a"),
        ("0 + 0", "0"),
        ("Plus()", "0"),
        ("Times(a)", "a"),
        ("a + 1 * (b + c) ^ 1", "a + b + c"),
        ("1 ^ a", "1 ^ a"),
        ("Power(a)", "Power(a)"),
        ("Power(a, 1, 1)", "Power(a, 1, 1)"),
        ("a + 0.0", "0.0 + a"),
    ],
)
def test_terms_drop_identities(subject, canonical):
    assert shown("Id", subject) == [canonical]


@pytest.mark.parametrize(
    ("rule", "subject", "expected"),
    [
        ("sin(a_. * x + b_.) :> [a, b]", "sin(2*x + 3)", ["[2, 3]"]),
        ("sin(a_. * x + b_.) :> [a, b]", "sin(x + 3)", ["[1, 3]"]),
        ("sin(a_. * x + b_.) :> [a, b]", "sin(2*x)", ["[2, 0]"]),
        ("sin(a_. * x + b_.) :> [a, b]", "sin(x)", ["[1, 0]"]),
        ("sin(a_. * x + b_.) :> [a, b]", "sin(y)", []),
        ("x ^ n_. :> n", "x", ["1"]),
        ("f(x_, y_:0) :> [x, y]", "f(a)", ["[a, 0]"]),
        ("f(x_, y_:0) :> [x, y]", "f(a, b)", ["[a, b]"]),
        (COLLECT, "a + 2*a + b + 3*a*b + a*b", ["b + 3 * a + 4 * a * b"]),
        ("x_ + y_ :> [x, y]", "a", []),
        ("x_ ^ n_. :> [x, n]", "a ^ 2", ["[a, 2]", "[a ^ 2, 1]"]),
        ("x_ + r___ :> [x, r]", "0", []),
        ("x_. + y_. :> [x, y]", "0", ["[0, 0]"]),
        ("x_. * y_ + z :> [x, y]", "a + b + z", []),
        ("h_(x_:-1, y_:g(a)) :> h(y, x)", "f(b)", ["f(g(a), b)", "f(b, -1)"]),
        ("f(n_Integer:none) :> n", "f()", ["none"]),
        ("f(n_Integer:none) :> n", "f(a)", []),
        ("f(x_:0, y_:0) /; x < y :> y", "f(2)", ["2"]),
        ("f(k_, k_. * x) :> k", "f(1, x)", ["1"]),
    ],
)
def test_matches(rule, subject, expected, compiled):
    assert shown(rule, subject, compiled=compiled) == expected


@pytest.mark.parametrize(
    ("text", "subject", "expected"),
    [
        ("Innermost(0 * r___ :> 0)", "f(0 * a * b)", ["f(0)"]),
        ("Outermost(0 * r___ :> 0)", "f(0 * a * b)", ["f(0)"]),
        ("0 * r___ :> 0", "0", []),
        ("0 * r___ :> 0 * r", "0 * a", ["0 * a"]),
        ("x_ ^ n_. :> y where y_ := Id @ x", "a", []),
        ("f(x_, y_:0) :> f(x)", "f(a)", []),
        ("Extended(x_Number. + y_Number. :> g(x, y))", "a + b", []),
        ("Extended(x_Number. + y_Number. :> g(x, y))", "a", []),
        ("Extended(x_Number. + y_Number. :> g(x, y))", "a + 2", ["a + g(2, 0)", "a + g(0, 2)"]),
        ("Extended(Plus(r___Integer) :> g(r))", "a + 2", ["a + g(2)"]),
    ],
)
def test_no_idle_steps_and_no_empty_selections(text, subject, expected, compiled):
    assert shown(text, subject, compiled=compiled, max_steps=100) == expected


@pytest.mark.parametrize("default", ["-1", "1/2", "-2/3", "-0.5", '"s"', "[a]", "g(a)", "(a + b)"])
def test_kinds_of_default(default):
    text = f"f(x_:{default}) :> x"
    assert ApplyRule("f()", text) is ApplyRule("f()", str(strategy(text))) is read_expression(default)


def test_defaults_need_no_identity(compiled):
    rules = "Innermost((f(x_, y_:0) :> g(y, x)) | (g(x_, y_, z_:c) :> g(x, y)))"
    assert shown(rules, "h(f(a), f(a, b))", Program(), compiled=compiled, max_steps=100) == ["h(g(0, a), g(b, a))"]


@pytest.mark.parametrize(
    "text",
    ["f(x_., _., k_Number.)", "f(x_:-1, y_:g(a), z_:(a + b), w_:(1/2), v_:(-a))", "x_:2 ^ y_.?p", "(x_:a :> x)"],
)
def test_optional_arguments_print_as_they_are_read(text):
    assert str(read_expression(text)) == text


def test_a_colon_after_a_variable_keeps_its_other_meanings():
    assert str(ApplyRule("a", "x_:> f(y) where y_:= Id @ x")) == "f(a)"


@pytest.mark.parametrize(
    ("rule", "problem", "place"),
    [
        ("f(a, x_.) :> x", "but f has none", "x_"),
        ("h_(x_.) :> x", "a variable head has none", "x_"),
        ("x_. :> x", "here it is a whole pattern", "x_"),
        ("f(x_:0 | a) :> a", "here it is an alternative", "x_"),
        ("f(xs__:0) :> a", "only a single argument", "xs__"),
        ("f(x_:g(y_)) :> a", "without variables", "x_"),
    ],
)
def test_misplaced_optional_arguments_are_refused(rule, problem, place):
    with pytest.raises(RuleError, match=problem) as caught:
        ApplyRule("f(a)", rule, program=ALGEBRA)
    assert caught.value.at.text == place


@pytest.mark.parametrize(
    ("text", "problem", "place"),
    [
        ("identity f = e\nidentity g = 1, f = d", "f has two identities, e and d", (2, "f")),
        ("identity f = g(f(a))", "cannot contain f itself", (1, "f")),
        ("flat f, g\nidentity f = g(), g = f()", "cannot contain", (2, "g")),
        ("orderless f\nidentity f = e", "orderless but not flat", (2, "f")),
        ("identity f = x_", "pattern variable", (1, "x_")),
        ("include <algebra>\nidentity Times = 0", "two identities", (2, "Times")),
        ("include <calculus>", "no library", (1, "calculus")),
    ],
)
def test_unfit_declarations_are_refused(text, problem, place, tmp_path):
    (path := tmp_path / "laws.fl").write_text(text, encoding="utf-8")
    with pytest.raises(FunLogError, match=problem) as caught:
        load(path, program=Program())
    assert (caught.value.at.line, caught.value.at.text) == place


def test_the_new_statement_words_are_still_names(tmp_path):
    text = "flat identity inert\nidentity identity = inert(x)\nrule identity: identity(inert, x_.) :> [x]\n"
    (path := tmp_path / "words.fl").write_text(text + "apply identity to inert\n", encoding="utf-8")
    assert command("run", path).stdout == "[inert(x)]\n"


def test_flags_and_the_prompt_declare_what_a_file_does():
    flags = ["--flat", "Plus,cat", "--identity", "Plus=0,cat=g(a, b)", "--include", "functions", "--inert", "Max"]
    done = command("apply", "x_ :> [x, Abs(-1), Max(1, 2)]", "cat(a + 0 + b + c, g(a, b))", *flags)
    assert done.stdout == "[a + b + c, 1, Max(1, 2)]\n"
    typed = command(
        "repl", "--inert", "Equal", stdin="include <algebra>\nidentity f = e\napply Id to f(a * 1, e)\nshow\n"
    )
    assert typed.stdout.splitlines() == [
        "a",
        "include <functions>",
        "flat Plus, Times",
        "orderless Plus, Times",
        "inert Equal",
        "identity Plus = 0, Power = 1, Times = 1, f = e",
    ]


def test_programs_and_rules_survive_pickling():
    made = Program(include=["algebra"], inert=["Min"]), strategy("f(k_. * x, n_:-2) :> [k, Abs(n), Min(1, 2)]")
    program, copied = pickle.loads(pickle.dumps(made))
    assert shown(copied, "f(x + 0)", program) == ["[1, 2, Min(1, 2)]"]


@pytest.mark.parametrize("label", ["through", "Extended(direct)", "Extended(again)"])
def test_a_recursive_label_is_extended(label, compiled, tmp_path):
    text = """
rule r: m(j_, t_) + m(k_, t_) :> m(s, t) where s_ := through @ j + k
strategy through = Innermost(Extended(r))
rule direct: m(j_, t_) + m(k_, t_) :> m(s, t) where s_ := Try(Extended(direct)) @ j + k
strategy again = IfThenElse(r, again, Id)
"""
    (path := tmp_path / "recursive.fl").write_text(text, encoding="utf-8")
    program = load(path, program=Program(include=["algebra"]))
    assert shown(label, "m(1, a) + z + m(2, a)", program, compiled=compiled) == ["z + m(3, a)"]

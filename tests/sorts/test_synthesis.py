import pytest

from funlog import Stats
from tests.sorts.support import algebra, specified


def rules(of, system):
    return [line.strip(" ,") for line in of.systems[system].splitlines()[1:-1]]


def test_a_static_extension_gives_a_rule_for_each_collapsed_operand():
    assert algebra("rat.sort").systems["Rat_Add"] == (
        "Rat_Add := rs(a, b, c, d)(\n"
        "  (a // b) + (c // d) = Form(((a * d) + (b * c)) // (b * d)),\n"
        "  isint(c) -> ((a // b) + c = Form((a + (b * c)) // b)),\n"
        "  isint(a) -> (a + (c // d) = Form(((a * d) + c) // d))\n"
        ");"
    )


def test_a_linear_extension_takes_its_guards_from_the_context_condition():
    assert rules(algebra("polynom.sort"), "Polynom_Add") == [
        "(Deg(a) == Deg(b)) -> ((a ++ A) + (b ++ B) = Form((a + b) ++ (A + B)))",
        "ispolynom(B) & (Deg(a) > Deg(B)) -> ((a ++ A) + B = Form(a ++ (A + B)))",
        "ismonom(b) & (Deg(a) == Deg(b)) -> ((a ++ A) + b = Form((a + b) ++ A))",
        "ispolynom(A) & (Deg(b) > Deg(A)) -> (A + (b ++ B) = Form(b ++ (A + B)))",
        "ispolynom(A) & ismonom(b) & (Deg(b) > Deg(A)) -> (A + b = Form(b ++ A))",
        "ismonom(a) & (Deg(a) == Deg(b)) -> (a + (b ++ B) = Form((a + b) ++ B))",
        "ismonom(a) & ispolynom(B) & (Deg(a) > Deg(B)) -> (a + B = Form(a ++ B))",
    ]


def test_a_binary_extension_pads_to_the_shared_level():
    assert rules(algebra("boolalg.sort"), "BoolAlg_Con") == [
        "BF(A1, B1, x) & BF(A2, B2, x) = Form(BF(A1 & A2, B1 & B2, x))",
        "isboolalg(A2) & (x > Arg(A2)) -> (BF(A1, B1, x) & A2 = Form(BF(A1 & A2, B1 & A2, x)))",
        "isvariable(x) -> (BF(A1, B1, x) & x = Form(BF(A1, 0, x)))",
        "isboolalg(A1) & (x > Arg(A1)) -> (A1 & BF(A2, B2, x) = Form(BF(A1 & A2, A1 & B2, x)))",
        "isboolalg(A1) & isvariable(x) & (x > Arg(A1)) -> (A1 & x = Form(BF(A1, 0, x)))",
        "isvariable(x) -> (x & BF(A2, B2, x) = Form(BF(A2, 0, x)))",
        "isvariable(x) & isboolalg(A2) & (x > Arg(A2)) -> (x & A2 = Form(BF(A2, 0, x)))",
        "isvariable(x) -> (x & x = x)",
    ]


def test_a_case_that_the_base_sort_lacks_survives():
    assert "isint(a) & isint(c) -> (a / c = Form(a // c))" in rules(algebra("rat.sort"), "Rat_Div")


def test_a_case_that_needs_a_vanished_part_is_skipped():
    assert rules(algebra("boolalg.sort"), "BoolAlg_Left") == ["Left(BF(A, B, x)) = A", "isvariable(x) -> (Left(x) = 1)"]


PAIR = "Sort Pair; Constructor { Pair p = P(Int a, Int b); P(a, 0) = a; };\nOperations F: "


@pytest.mark.parametrize(
    ("written", "derived"),
    [
        ("F(P(a, 1)) = a", []),  # a clash
        ("F(P(a, Nat b)) = a", []),  # 0 is no Nat
        ("F(P(a, Bool b)) = a", ["isint(a) -> (F(a) = a)"]),
        ("F(P(a, b), P(c, b)) = c", ["isint(a) & isint(c) -> (F(a, c) = c)"]),  # no value looks like P(c, 0)
        ("F(P(a, b)) = P(b, a)", ["isint(a) -> (F(a) = Form(P(0, a)))"]),
        ("F(P(a, b)) = P(a + 1, b)", ["isint(a) -> (F(a) = a + 1)"]),
        ("F(a) > 0 -> F(P(a, b)) = 1", []),  # it would call itself
        ("F(P(a, a)) = a", ["F(0) = 0"]),
    ],
)
def test_each_step(tmp_path, written, derived):
    assert rules(specified(tmp_path, f"{PAIR}{written};"), "Pair_F")[1:] == derived


def test_names_play_no_part(tmp_path):
    renamed = specified(
        tmp_path,
        """Sort Tree; Constructor { Tree t = Node(Tree l, Tree r, Variable k) | Bool;
           Node(l, l, k) = l, Node(1, 0, k) = k; Key(t) = k, Key(Bool c) = 0; k > Key(l), k > Key(r); };
           Operations Both: Node(a, b, k) & Node(c, d, k) = Form(Node(a & c, b & d, k));""",
    )
    assert len(rules(renamed, "Tree_Both")) == 8
    assert renamed.show(renamed.evaluate("y & x & y")) == "Node(x, 0, y)"


def test_a_power_takes_quadratically_many_steps():
    def steps(n):
        stats = Stats()
        algebra("polynom.sort").evaluate(f"(x + 1) ^ {n}", stats=stats, memo=False)
        return stats.reductions

    assert steps(32) < 4.5 * steps(16)

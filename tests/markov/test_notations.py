"""What the three notations mean, and what is said about mistakes in them."""

import random

import pytest

from funlog import FunLogError
from funlog.markov import load, parse
from tests.support import ROOT

EXAMPLES = sorted((ROOT / "examples" / "markov").glob("*.markov"))


def brackets(productions, qvar="", declarations="A = {a,b,c};"):
    return f"{declarations}\nm [qvar[{qvar}];\n{productions}]"


@pytest.mark.parametrize(
    ("rules", "given", "result"),
    [
        ("u r -> you are", "u r u  r", "you are u  r"),
        ("a->b", "aa", "bb"),
        ("a\t→\tb", "aa", "bb"),
        *[(rule, "aa", "ba") for rule in ("a -> .b", "a ->. b", "a →· b", "a →⋅b", "a → ∙b", "a ↦ b", "a ↦ .b")],
        *[(f"a -> {empty}", "aba", "b") for empty in ("", "ε", "λ", "Λ", '""')],
        *[(f"{empty} -> .x", "a", "xa") for empty in ("", "ε", '""')],
        ("a -> .", "aa", "a"),
        ("a -> . ε", "aa", "a"),
        ("a -> εε", "a", "εε"),
        ('"#" -> ." x"', "##", " x#"),
        ('a -> ".b"', "aa", ".b.b"),
        ('"a -> b" -> "ε"', "a -> b", "ε"),
        ('" -> x', '"', "x"),
        ("to -> ->", "to", "->"),
        ("->x -> y", "->x", "y"),
        ("a -> b # c", "a", "b # c"),
        ("a -> b.", "aa", "b.b."),
        ("a|->b", "a|a", "ba"),
        ("a' -> b", "a'a", "ba"),
        ("07 -> x", "007 7", "0x 7"),
        ("  # a -> b\n\nb -> c", "ab", "ac"),
        ("a\xa0->\xa0b", "aa", "bb"),
        ("\xa0 -> _", "a\xa0b c", "a_b c"),
        ("e\u0301 -> x", "é e\u0301 e", "x x e"),
        ("", "a b", "a b"),
    ],
)
def test_plain_lines(rules, given, result):
    assert parse(rules).run(given, max_steps=50) == result


@pytest.mark.parametrize(
    ("text", "given", "result"),
    [
        (brackets("1: x -> .!, x in {a,b}"), "cba", "c!a"),
        (brackets("1: a b: -> . c:", "a;b;:"), "ab:", "c:"),
        (brackets("1: xx -> .y"), "abbc", "ayc"),
        (brackets('1: "x"x -> .x"x"'), "axb", "abx"),
        (brackets('1: "," -> ";"; 2: """ -> "\'"'), ',"', ";'"),
        (brackets("1: *' -> .!", "*"), "* a' *'", "*a'!"),
        (brackets("1: x' -> .x"), "a b′′", "ab'"),
        (brackets("1: xx' -> .x''"), "ab'aa'", "ab'a''"),
        (brackets("1: x -> .!, x in A'"), "aa'", "a!"),
        (brackets("1: x′ → ·x, x′ ∈ A′ ∧ x ≠ a"), "a'b'", "a'b"),
        (brackets("1: 1' -> .2"), "11'", "12"),
        (brackets("1: x -> x', x in A", declarations="A = {1};"), "11", "1'1'"),
        (brackets("1: x -> .!, x in B", declarations="Alphabet {a}; B = {c} ∪ A';"), "aa'c", "a!c"),
        (brackets("1: x -> .!, x in N", declarations="N = {b};"), "12b", "12!"),
        (brackets("1: 10 -> .7"), "2100", "270"),
        (brackets("1: 10 -> .7 8", declarations="Z = N;"), "2100 010", "2100 7 8"),
        (brackets("1: x -> .x, x in I"), "-007-1 2", "-7-1 2"),
        (brackets("1: xy -> yx, x > y", declarations="Z = n;"), "30 4 a 200 1", "4 30a1 200"),
        (brackets("1: xy -> .!, x <= y and y != 5"), "ab2534", "ab25!"),
        (brackets("1: x -> .length(x), x in A*"), "a" * 12, "12"),
        (brackets("1: <x> -> .first(x)-last(x)-strip(x)-, x in A*", "<;>"), "<>", "---"),
        (brackets("1: x -> .Nlength (x)f(x), x in A*"), "ab", "N2f(ab)"),
        (brackets("1: x -> .x', x in A*"), "ab*", "a'b'*"),
        (brackets("1: *x' -> .x, x in A*", "*"), "*a'b'c", "abc"),
        (brackets("1: x -> .!, x in (s)A"), "(d(a(b))(", "(d!("),
        (brackets("1: x -> .strip(x), x in <s>A & length(x) < 4"), "<<a>b>", "<ab>"),
        (brackets("1: xy -> .y-x, x in A* & y in A* & length(y) = 2"), "abca", "ca-ab"),
        (brackets("1: x+y -> .!, plus(x,y) = 3 & x in N & y in N", "+"), "a+1+2", "a+!"),
        (brackets("1: x+ -> .!, plus(x,1) = 2", "+"), "a1+", "a!"),
        (brackets("1: +xy+ -> .!, plus(x,1) = 2 & y in A*", "+"), "+1a+ +b", "!+b"),
        (brackets("1: a -> b /S 3; 2: b -> .!; 3: b -> c /S 3", "a;b"), "aab", "cac"),
        (brackets("S: a -> b / F S; F: -> .!", "a"), "aa", "bb"),
        (brackets("1: a -> .b;\n  # 2: -> .! ]\n", "a"), "a", "b"),
        ("m [ qvar [ ] ]", "a b", "ab"),
        ("m [qvar[]; 1: x -> .xx]; k [qvar[]; 1: x -> .m(m(x)b)length(m(x))]", "a", "aaab2"),
        ("plus [qvar[+]; 1: + ->] k [qvar[]; 1: xyz -> .plus(xyz)]", "|+|", "||"),
    ],
)
def test_bracket_notation(text, given, result):
    assert parse(text).run(given, max_steps=50) == result
    assert parse(text).run(given, max_steps=50, compiled=False) == result


SWAP = "MARKOV (M (QVAR (A B) 1 ((B A) (A B))))"


@pytest.mark.parametrize(
    ("text", "given", "result"),
    [
        (SWAP, "B A'BA", "BA'AB"),
        (SWAP, " (B A BA 007)", "(A B BA 7)"),
        (SWAP, "()", "()"),
        (SWAP + "QVAR (M (A)) ADDRULE (M 1 (0 ((A A) (STOP))))", "(C A A)", "(C)"),
        (SWAP + "ADDRULE (M NIL (2 (NIL (STOP (END)))))", "(B A)", "(END A B)"),
        (SWAP + "DELRULE (M 1)", "BA", "BA"),
        (SWAP + "MARKOV (K (QVAR NIL)) " + SWAP, "BA", "AB"),
        ("MARKOV (M (QVAR () 1 ((X) NIL ((X . (MEMBER X S')))))) CSET (S (A)) CSET (S (B))", "A'B'B", "A'B"),
        ("MARKOV (M (QVAR () 1 ((X Y) ((TIMES X (PLUS Y 1))) ((X FIXP X) (Y NUMBERP Y)))))", "A12 2", "A36"),
        ("MARKOV (M (QVAR (A B) 1 ((A) (B) / S 2) 2 ((B) (C) /S 2 F 3) 3 ((A) (STOP) /F 3)))", "AAA", "CA"),
        (SWAP + "MARKOV (K (QVAR () 1 ((X Y) (STOP (X (M X Y))))))", "BA", "BAB"),
    ],
)
def test_commands(text, given, result):
    assert parse(text).run(given, max_steps=50) == result


@pytest.mark.parametrize(
    ("text", "place", "said"),
    [
        ("a -> b\n  b => c", (2, 3), "courses differ"),
        ("a –> b", (1, 1), "typographic"),
        (brackets("1: ab;"), (3, 1), "no arrow"),
        (brackets("1: a => b\n  2: b -> c"), (3, 1), "no arrow"),
        (brackets("1: a -> b; # next"), (3, 12), "a line of its own"),
        (brackets("a -> b"), (3, 1), "starts with a label"),
        (brackets("1: a -> b\n2: b -> c"), (3, 10), "end it with ;"),
        (brackets("1: a -> b / S 2"), (3, 15), "unknown label 2"),
        (brackets("1: a -> b / F 2 S 1"), (3, 17), "unexpected 'S'"),
        (brackets("1: a -> b; 1: b -> c"), (3, 12), "more than one production"),
        (brackets("1: x -> , x in B"), (3, 16), "unknown alphabet B"),
        (brackets("1: x -> a,b"), (3, 12), 'write ","'),
        (brackets("1: x -> b."), (3, 10), 'write "."'),
        (brackets("1: x -> times(x)"), (3, 9), "two arguments, not 1"),
        (brackets("1: x -> m(x,x)"), (3, 9), "one argument, not 2"),
        (brackets("1: x -> m(x;"), (3, 12), "not closed"),
        (brackets("1: x -> , m(x) = x"), (3, 1), "cannot call"),
        (brackets("1: x -> plus(x,1)"), (3, 1), "takes two integers, but was given 'a' and '1'"),
        (brackets("1: x -> , plus(x,1) = 2"), (3, 1), "takes two integers"),
        ("m [qvar[]; 1: a -> (", (1, 3), "never closed"),
        ("A = {ab}; m [qvar[]]", (1, 7), "unexpected 'b'"),
        ("A = B; B = {}; m [qvar[]]", (1, 5), "unknown alphabet B"),
        (SWAP + "\nDELRULE (M 2)", (2, 12), "unknown label 2"),
        (SWAP + "\nTRACE ((K))", (2, 9), "unknown algorithm K"),
        (SWAP + "\nDISPLAI (M)", (2, 1), "did you mean DISPLAY"),
        (SWAP + "\nDELRULE (M)", (2, 9), "DELRULE (NAME label)"),
        (SWAP + "\nADDRULE (M 1 (2 ((A) ()))", (2, 9), "never closed"),
        (SWAP + "\nADDRULE (M 1 (1 ((A) ())))", (1, 23), "more than one production"),
        ("MARKOV (M (QVAR ()\n1 ((X) () ((X MEMBER X S)))))", (2, 24), "unknown alphabet S"),
        ("MARKOV (M (QVAR ()\n1 ((X) ((K X)))))", (2, 10), "unknown algorithm K"),
        ("MARKOV (M (QVAR ()\n1 ((X) ((PLUS X)))))", (2, 9), "two arguments"),
        ("MARKOV (M (QVAR ()\n1 ((X) () /S)))", (2, 11), "sequence field"),
        ("CSET (A ())", (1, 1), "no algorithm"),
    ],
)
def test_mistakes_are_located(text, place, said):
    with pytest.raises(FunLogError) as raised:
        parse(text).run("a", max_steps=5)
    assert said in str(raised.value)
    assert (raised.value.at.line, raised.value.at.column) == place


@pytest.mark.parametrize("given", ["(A", "(A (B))", "(A) B", "(A . B)"])
def test_an_input_list_must_be_flat(given):
    with pytest.raises(FunLogError, match="not a list of atoms"):
        parse(SWAP).run(given)


def test_calls_nest_to_any_depth():
    depth = 3000
    identity = "i [qvar[]] "
    assert parse(identity + f"m [qvar[]; 1: x -> .{'i(' * depth}xx{')' * depth}]").run("a") == "aa"
    commands = f"MARKOV (I (QVAR ())) MARKOV (M (QVAR () 1 ((X) (STOP ({'(I ' * depth}X X{')' * depth}))))) DISPLAY (M)"
    assert parse(commands).run("A") == "AA"


def test_integers_have_any_size():
    assert parse("m [qvar[]; 1: x -> .plus(x,1), x in N]").run("9" * 5000) == "1" + "0" * 5000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(encoding, tmp_path):
    path = tmp_path / "RULES.MARKOV"
    path.write_bytes('# "café\r\na -> b\r\n'.encode(encoding))
    assert load(path).run("aa") == "bb"


def test_a_sign_in_the_middle_of_a_line_starts_no_comment(tmp_path):
    path = tmp_path / "rules.markov"
    path.write_bytes("a -> # é".encode("cp1252"))
    with pytest.raises(FunLogError, match="not UTF-8"):
        load(path)


@pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_damaged_files_give_a_result_or_a_message(path):
    chance = random.Random(path.name)
    original = path.read_text(encoding="utf-8")
    pieces = [*"()[]{};:,./'\"*&=<# \n0xS→", "->", " in ", "NIL", "STOP", "plus(", "", "", ""]
    results = 0
    for _ in range(120):
        text = original
        for _ in range(chance.randint(1, 2)):
            place = chance.randrange(len(text))
            text = text[:place] + chance.choice(pieces) + text[place + chance.randint(0, 2) :]
        try:
            parse(text).run("(1+2)ba", max_steps=20, compiled=False)
            results += 1
        except FunLogError as error:
            assert str(error)
    assert results < 120

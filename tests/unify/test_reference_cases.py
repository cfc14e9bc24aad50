import json
from itertools import islice

import pytest

from funlog import unifiers
from funlog.cli.main import main
from tests.support import shared_json
from tests.unify.oracle import Oracle, plain, plain_values

CASES = shared_json("unify/cases.json")


def oracle_for(case):
    return Oracle(plain(case["left"]), plain(case["right"]), tuple(case["flat"]), tuple(case["restricted_flat"]))


def printed(case, capsys, *flags):
    theories = ["--flat", ",".join(case["flat"]), "--restricted-flat", ",".join(case["restricted_flat"])]
    main(["unify", case["left"], case["right"], *theories, "--json", "--timeout", "60", *flags])
    return json.loads(capsys.readouterr().out)


def assert_same_set(oracle, found, expected):
    found, expected = list(map(plain_values, found)), list(map(plain_values, expected))
    assert len(found) == len(expected)
    assert all(map(oracle.is_unifier, found))
    for wanted in expected:
        assert any(oracle.covers(one, wanted) and oracle.covers(wanted, one) for one in found), wanted


@pytest.mark.parametrize("case", [case for case in CASES if case["finite"]], ids=lambda case: case["name"])
def test_finite_case(case, capsys):
    answer = printed(case, capsys, "--all")
    assert answer["complete"]
    assert_same_set(oracle_for(case), answer["unifiers"], case["unifiers"])


@pytest.mark.parametrize("case", [case for case in CASES if not case["finite"]], ids=lambda case: case["name"])
def test_endless_case(case):
    oracle = oracle_for(case)
    missing = list(map(plain_values, case["unifiers"]))
    found = unifiers(case["left"], case["right"], flat=case["flat"], restricted_flat=case["restricted_flat"])
    for values in map(plain_values, islice(found, 300)):
        assert oracle.is_unifier(values)
        missing = [wanted for wanted in missing if not oracle.covers(values, wanted)]
        if not missing:
            break
    assert missing == []


@pytest.mark.parametrize("case", shared_json("unify/bench.json"), ids=lambda case: case["name"])
def test_size_of_an_associative_set(case):
    assert sum(1 for _ in unifiers(case["left"], case["right"])) == case["count"]

import pytest

from funlog import Program
from tests.support import needs_shared, shared_json, texts


@needs_shared
@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("case", shared_json("matching/cases.json"), ids=lambda case: case["name"])
def test_case(case, compiled):
    program = Program(flat=case["flat"], orderless=case["orderless"])
    found = texts(case["subject"], case["rule"], program=program, compiled=compiled)
    assert found == case["results"] if case["ordered"] else sorted(found) == sorted(case["results"])

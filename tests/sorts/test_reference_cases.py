import pytest

from tests.sorts.support import value
from tests.support import SHARED, needs_shared, shared_json


@needs_shared
@pytest.mark.parametrize("case", shared_json("sorts/cases.json"), ids=lambda case: case["expr"])
def test_the_reference_files_and_our_library_give_the_value(case):
    assert value(SHARED / "sorts" / case["file"], case["expr"]) == case["value"]
    assert value(case["file"], case["expr"]) == case["value"]

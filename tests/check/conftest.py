from time import process_time

import pytest

from funlog.check import schedule
from funlog.resources import budget


@pytest.fixture(autouse=True)
def timeouts_in_processor_time(monkeypatch):
    """Some searches end only at their timeout. What they get done by then must not depend on the machine's load."""
    for module in (budget, schedule):
        monkeypatch.setattr(module, "monotonic", process_time)

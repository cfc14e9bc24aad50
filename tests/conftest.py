import pytest
from hypothesis import HealthCheck, settings

from funlog import Program
from funlog import program as program_module

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=5000)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def fresh_default_program(monkeypatch):
    monkeypatch.setattr(program_module, "DEFAULT_PROGRAM", Program())

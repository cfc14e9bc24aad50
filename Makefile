PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-install lint bench

demo: $(VENV)/.with-native
	$(BIN)/funlog run examples/sort.fl
	$(BIN)/funlog run examples/differentiate.fl
	$(BIN)/funlog run examples/jugs.fl

test: $(VENV)/.with-test
	$(BIN)/python -m pytest -q -n auto

test-install: $(VENV)/.with-test
	$(BIN)/python -m pytest -q -m packaging tests/test_packaging.py

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[$*]'
	touch $@

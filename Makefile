PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint lowest

demo: $(VENV)/.installed
	$(BIN)/rcpsp solve instances/clinic.xlsx -o $(VENV)/clinic.parquet
	$(BIN)/rcpsp report $(VENV)/clinic.parquet

test: $(VENV)/.developer
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: $(VENV)/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The oldest release of each library that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv $(VENV)-lowest
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\(.*\)".*/\1==\2/p' pyproject.toml > $(VENV)-lowest/pins.txt
	$(VENV)-lowest/bin/pip install -q -c $(VENV)-lowest/pins.txt -e . hypothesis pytest
	$(VENV)-lowest/bin/pytest -q tests/test_libraries.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.developer: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[dev]"
	touch $@ $(VENV)/.installed

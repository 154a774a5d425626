PYTHON ?= python3
BIN := .venv/bin
# The install holds a copy of these, so a change to one installs again.
COPIED := .streamlit/config.toml $(wildcard data/* dashboard/*.py dashboard/parts/*.* dashboard/parts/*/*.py)

.PHONY: run test lint paper

run: .venv/installed
	$(BIN)/streamlit run dashboard/app.py

test: .venv/installed-dev
	$(BIN)/pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

paper: .venv/installed
	$(BIN)/python benchmarks/paper.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(COPIED) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml $(COPIED) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed

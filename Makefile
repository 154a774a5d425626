PYTHON ?= python3
BIN := .venv/bin
# The install holds a copy of these, so a change to one installs again.
COPIED := .streamlit/config.toml $(wildcard data/* dashboard/*.py dashboard/parts/*.* dashboard/parts/*/*.py)

OLDEST := .venv-oldest
# A worker for each core, with one thread each. Work stealing keeps neighbouring tests together,
# so that a module's server or browser is seldom started twice.
THREADS := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
WORKERS := --numprocesses auto --maxprocesses 8 --dist worksteal

.PHONY: run test test-oldest lint paper

run: .venv/installed
	$(BIN)/streamlit run dashboard/app.py

test: .venv/installed-dev
	$(THREADS) $(BIN)/pytest $(WORKERS) $(TESTS)

test-oldest: $(OLDEST)/installed
	$(THREADS) $(OLDEST)/bin/pytest $(WORKERS) --ignore tests/browser $(TESTS)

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

# Each lower bound of the package and its dask extra becomes an exact version.
$(OLDEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	sed -nE '/^dependencies/,/^dask/s/.*"([a-z0-9-]+)[^"]*>=(.*)".*/\1==\2/p' $< > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --constraint $(OLDEST)/bounds.txt --editable '.[test]'
	touch $@

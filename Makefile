PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Jupyter refuses to start as root, the only user in many containers.
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: lab test test-all test-jupyter lint docs notebooks bench fuzz

lab: $(VENV)/.base
	$(BIN)/bassym lab $(ARGS) $(AS_ROOT)

test: $(VENV)/.test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow and not jupyter" $(ARGS)

test-all: $(VENV)/.test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

test-jupyter: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist worksteal -m jupyter $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Any warning fails the build, and a link to a missing page or heading is one.
docs: $(VENV)/.docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site . build/site
	cp build/site/README.html build/site/index.html

notebooks: $(VENV)/.test
	$(BIN)/python .ci/refresh_notebooks.py notebooks/*.ipynb

BENCHMARKS ?= speed scale reading models closure_speed panel notebooks binder closures model_closures coverage model_fits early_warning seeds adoptions forecasts
bench: $(VENV)/.test
	for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

fuzz: $(VENV)/.test
	$(BIN)/python -m tests.proofs.fuzz $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("bassym needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.test $(VENV)/.docs $(VENV)/.dev: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ $(if $(filter dev,$*),$(VENV)/.base $(VENV)/.test $(VENV)/.docs)

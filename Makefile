PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder
BIOME := npx --yes @biomejs/biome@2.6.11  # It lints the reports' script, and needs Node.js.

.PHONY: demo test test-all lint docs benchmark

demo: $(VENV)/ready
	$(BIN)/netclust demo

test: $(VENV)/ready
	$(PYTEST) -m 'not slow'

test-all: $(VENV)/ready
	$(PYTEST)

lint: $(VENV)/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings

docs: $(VENV)/ready
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	$(BIN)/mkdocs build

benchmark: $(VENV)/ready
	$(BIN)/python -m benchmarks.sweeps

$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

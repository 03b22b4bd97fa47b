PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: reproduce test lab notebooks bench lint

reproduce: $(READY)
	$(BIN)/fuzzyinv reproduce

test: $(READY)
	$(BIN)/pytest -n auto --maxprocesses 4

lab: $(READY)
	JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab notebooks/00_start.ipynb --ServerApp.root_dir=. --allow-root

notebooks: $(READY)
	$(BIN)/python -m tools.refresh

bench: $(READY)
	$(BIN)/python -m pip install --quiet --no-deps -r tools/bench/requirements.txt
	$(BIN)/python -m tools.bench

lint: $(READY)
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e '.[test]'
	touch $@

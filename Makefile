PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOCK := requirements-lock.txt
INSTALL := $(BIN)/python -m pip install --quiet --constraint $(LOCK)

.PHONY: reproduce test lab notebooks bench lint lock

reproduce: $(READY)
	$(BIN)/fuzzyinv reproduce

# Each of the many kernels would otherwise compile the package again, where Python is told to write no bytecode.
test: $(READY)
	$(BIN)/python -m compileall -q fuzzyinv
	$(BIN)/pytest -n auto --maxprocesses 4

lab: $(READY)
	JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab --ServerApp.root_dir=. --allow-root \
		--LabApp.default_url=/lab/tree/notebooks/00_start.ipynb

notebooks: $(READY)
	$(BIN)/python -m tools.refresh

bench: $(READY)
	$(BIN)/python -m pip install --quiet --no-deps -r tools/bench/requirements.txt
	$(BIN)/python -m tools.bench

lint: $(READY)
	$(INSTALL) --no-build-isolation -e '.[dev]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# It keeps each version that pyproject.toml still allows. UPGRADE=--upgrade takes the newest instead.
lock:
	$(PYTHON) -m venv .venv
	$(INSTALL) uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --fork-strategy fewest \
		--no-annotate --custom-compile-command 'make lock' --quiet --output-file $(LOCK) $(UPGRADE)

# The build tools come first, so that they too have the lock's versions.
$(READY): pyproject.toml $(LOCK)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.12")'
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 15) and print("The lock is for Python 3.11 to 3.14. If this fails, try make PYTHON=python3.14")'
	$(PYTHON) -m venv .venv
	$(INSTALL) editables hatchling
	$(INSTALL) --no-build-isolation -e '.[test]'
	touch $@

# Each target sets up what it needs, in .venv. To choose the interpreter: make test PYTHON=python3.12

VENV := .venv
BIN := $(VENV)/bin
FLOORS := .venv-floors
PIP := pip install --quiet --disable-pip-version-check
INSTALL := $(BIN)/python -m $(PIP) --constraint constraints.txt --editable

NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name $(NEW_ENOUGH) 2>/dev/null && echo $$name && break; done)

.PHONY: help demo test floors bench lint format clean

help:
	@echo "make demo    build a simulated market and tour it"
	@echo "make test    run the tests; pass options as ARGS='-k caps'"
	@echo "make floors  run them on the lowest versions that pyproject.toml allows; takes ARGS too"
	@echo "make bench   measure the speed targets; ten times the size with ARGS='--scale 10'"
	@echo "make lint    check style, types and layers"
	@echo "make format  put the style right"
	@echo "make clean   remove the environments and the tools' caches"

demo: $(VENV)/.runtime
	@$(BIN)/fallenangel demo $(ARGS)

# Many tests start a process, and each would compile the package afresh where PYTHONDONTWRITEBYTECODE is set.
test: $(VENV)/.dev
	@$(BIN)/python -m compileall -q app engine events replay store
	$(BIN)/pytest --numprocesses auto --maxprocesses 8 $(ARGS)

# Old libraries call what their own dependencies have since deprecated, which is no fault of theirs or ours.
floors: $(FLOORS)/.dev
	$(FLOORS)/bin/pytest --numprocesses auto --maxprocesses 8 -W ignore::DeprecationWarning \
		-W ignore::PendingDeprecationWarning $(ARGS)

bench: $(VENV)/.dev
	@$(BIN)/python -m benchmarks $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHON=$(BIN)/python scripts/typecheck
	$(BIN)/lint-imports

format: $(VENV)/.dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

clean:
	rm -rf $(VENV) $(FLOORS) build dist *.egg-info .hypothesis .*_cache

$(VENV)/.created $(FLOORS)/.created:
	@$(or $(PYTHON),false) $(NEW_ENOUGH) || { echo "fallenangel needs Python 3.11 or later." >&2; exit 1; }
	$(PYTHON) -m venv $(@D)
	@touch $@

$(VENV)/.runtime: $(VENV)/.created pyproject.toml constraints.txt
	@echo "Installing fallenangel in $(VENV)" >&2
	@$(INSTALL) '.[server]'
	@touch $@

$(VENV)/.dev: $(VENV)/.created pyproject.toml constraints.txt
	@echo "Installing fallenangel and its test tools in $(VENV)" >&2
	@$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.runtime

$(FLOORS)/.dev: $(FLOORS)/.created pyproject.toml constraints.txt scripts/floors.py
	@echo "Installing fallenangel and the lowest versions of its dependencies in $(FLOORS)" >&2
	@$(FLOORS)/bin/python scripts/floors.py > $(FLOORS)/floors.txt
	@$(FLOORS)/bin/python -m $(PIP) --constraint $(FLOORS)/floors.txt --editable '.[dev]'
	@touch $@

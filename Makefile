PYTHON ?= python3
VENV ?= .venv
CORES ?= 8
BIN := $(VENV)/bin

.PHONY: all reproduce test lint lock

all: $(VENV)/.installed
	$(BIN)/fishcount run --cores $(CORES)

# `make reproduce MIRROR=DIR` takes the published files from a folder.
reproduce: $(VENV)/.installed
	$(BIN)/fishcount run reproduce --cores $(CORES) $(if $(MIRROR),--config mirror="$(MIRROR)")

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint --workflow-profile none

# Needs uv. cmdstanpy stays below 2, which refuses any CmdStan older than 2.37.
lock:
	echo 'cmdstanpy<2' | $(LOCK) -c - --extra slurm -o envs/requirements.txt
	{ echo '-r requirements.txt'; $(LOCK) -c envs/requirements.txt --all-extras \
	  | grep -vxFf envs/requirements.txt; } > envs/requirements-dev.txt
LOCK = uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate

$(VENV)/.installed: pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fishcount needs Python 3.11 or newer: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q workflow/fishcount
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed envs/requirements-dev.txt
	$(BIN)/pip install --quiet -r envs/requirements-dev.txt
	touch $@

# Tools are named by their path: macOS's make 3.81 gives PATH to a recipe, but does not search it.
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
PYTHON ?= $(firstword $(wildcard $(BIN)/python) python3)
ENV := .venv/.installed

# The pipeline imports a fifth of what is installed, so `repro` leaves the bytecode to Python, which
# must then be allowed to keep it.
BYTECODE := --compile-bytecode
repro: BYTECODE :=
repro smoke: export PYTHONDONTWRITEBYTECODE :=

.PHONY: repro site check test smoke lint bench lock lowest

repro: $(ENV) ## compute what is missing, replay a sample, and rebuild the reports
	test -e .git || $(BIN)/dvc config --local core.no_scm true
	$(BIN)/python scripts/repro.py

site: $(ENV) ## the manual and the committed reports as one website, in build/site
	$(BIN)/python scripts/build_site.py

check: lint ## the linters and the quick tests
	$(BIN)/pytest -m "not slow" --numprocesses auto --maxprocesses 4 --dist loadfile

test: lint smoke site ## all checks; the tests look at what smoke and site made
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

smoke: $(ENV) ## the whole pipeline at a tiny scale, from no stored runs, in build/smoke
	$(BIN)/python scripts/smoke.py

lint: $(ENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(ENV) ## about 15 minutes; keep the machine idle
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable ".[bench]"
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/plugins.py
	$(BIN)/python benchmarks/campaign.py --cheap
	$(BIN)/python benchmarks/campaign.py
	$(BIN)/python benchmarks/campaign.py --stored
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/waiting.py --first --study --starter

lock: $(ENV) ## after a change to the dependencies in pyproject.toml
	$(BIN)/uv pip compile pyproject.toml --extra pipeline --extra cluster --extra site --extra dev \
		--universal --python-version 3.11 --only-binary :all: --no-binary antlr4-python3-runtime \
		--no-header --no-annotate --quiet --output-file requirements.lock

lowest: $(ENV) ## the pipeline and the tests of files, with the lowest versions that pyproject.toml allows
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --python build/lowest --resolution lowest-direct --only-binary :all: \
		--no-binary antlr4-python3-runtime --no-binary delab --editable ".[pipeline,cluster,dev]"
	PATH="$(CURDIR)/build/lowest/bin:$$PATH" build/lowest/bin/python scripts/smoke.py
	build/lowest/bin/python -m pytest tests/exchange tests/analysis tests/test_minimize.py

# uv is much faster than pip, but ignores pip's configuration, so pip takes over if it fails.
# A .venv that uv made has no pip at first.
$(ENV): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("delab needs Python 3.11 or later: try make PYTHON=python3.12")'
	@$(PYTHON) -c 'import platform, sys; (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14) and sys.exit("On an Intel Mac, Numba needs Python 3.13 or older: try make PYTHON=python3.13")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip --version >/dev/null 2>&1 || $(BIN)/python -m ensurepip >/dev/null 2>&1 \
		|| uv pip install --quiet --python .venv pip
	$(BIN)/python -m pip install --quiet --constraint requirements.lock uv
	$(BIN)/uv pip install --quiet --python .venv $(BYTECODE) -r requirements.lock -e . \
		|| $(BIN)/python -m pip install --quiet -r requirements.lock -e .
	touch $@

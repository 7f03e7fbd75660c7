PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)
ENV := .venv/.installed

.PHONY: repro test smoke lint bench lock

repro: $(ENV) ## compute what is missing, replay a sample, and rebuild the reports
	test -e .git || dvc config --local core.no_scm true
	dvc repro

test: lint smoke ## all checks; the tests include some of the smoke run's output
	pytest --numprocesses auto --maxprocesses 4 --dist loadfile

smoke: $(ENV) ## the whole pipeline at a tiny scale, from no stored runs, in build/smoke
	python scripts/smoke.py

lint: $(ENV)
	ruff check .
	ruff format --check .
	mypy

bench: $(ENV) ## about 25 minutes; keep the machine idle
	python -m pip install --quiet --constraint requirements.lock --editable ".[bench]"
	python benchmarks/peers.py
	python benchmarks/campaign.py
	python benchmarks/campaign.py --stored
	python benchmarks/scaling.py

lock: $(ENV) ## after a change to the dependencies in pyproject.toml
	uv pip compile pyproject.toml --extra pipeline --extra cluster --extra dev --universal \
		--python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.lock

# uv is much faster than pip, but ignores pip's configuration, so pip takes over if it fails.
$(ENV): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("delab needs Python 3.11 or later: try make PYTHON=python3.12")'
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --constraint requirements.lock uv
	.venv/bin/uv pip install --quiet --python .venv --compile-bytecode -r requirements.lock -e . \
		|| .venv/bin/python -m pip install --quiet -r requirements.lock -e .
	touch $@

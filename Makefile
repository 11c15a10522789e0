PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: setup demo test test-full lint docs bench-setup bench

setup: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 15) else "fairpremia needs Python 3.11 to 3.14; name one with PYTHON=")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@echo "Installing fairpremia and its dependencies into .venv; this takes a few minutes, once."
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: setup
	$(BIN)/fairpremia demo

# An old client, beside the current one, to prove that it can open the warehouse.
.venv/duckdb1: | setup
	$(INSTALL) --no-warn-conflicts --target $@ "duckdb==1.1.3; python_version < '3.14'" "duckdb<2; python_version >= '3.14'"

# Two test processes fill two cores, so BLAS threads would only spin.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup

test: setup .venv/duckdb1
	$(PYTEST)

test-full: setup .venv/duckdb1
	$(PYTEST) --full-size -m full_size

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

docs: setup
	$(BIN)/python docs/generate.py

bench-setup: setup
	$(INSTALL) --constraint constraints.txt --requirement benchmarks/requirements-peers.txt
	test -x .venv/financepy/bin/python || $(PYTHON) -m venv .venv/financepy
	.venv/financepy/bin/python -m pip install --quiet --disable-pip-version-check \
		--requirement benchmarks/requirements-financepy.txt

bench: bench-setup
	$(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/pipeline.py

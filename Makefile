PYTHON ?= python3
BIN := .venv/bin

.PHONY: report full-report test lint r

report: .venv/installed
	$(BIN)/weakrepro replicate --quick --out report

full-report: .venv/installed
	$(BIN)/weakrepro replicate --out report

test: .venv/installed r
	$(BIN)/python -m pytest -n auto

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

r: .venv/installed
	@sh scripts/install-r.sh $(BIN)/python

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "weakrepro needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

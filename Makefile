PYTHON ?= python3
BIN := .venv/bin
OUT ?= report
# For full-report: the address of a folder with the price files, and arguments for replicate.
MIRROR ?=
ARGS ?=

.PHONY: compile report full-report test test-oldest lint r clean-install

report: compile
	$(BIN)/weakrepro replicate --quick --out $(OUT)
	@echo "This quick report was made offline. To fetch the CAC, DAX, Nikkei and S&P 500 prices and regenerate everything, run: make full-report"

full-report: compile
	$(BIN)/weakrepro data fetch $(if $(MIRROR),--mirror $(MIRROR))
	$(BIN)/weakrepro replicate $(ARGS) --out $(OUT)

test: compile r
	$(BIN)/python -m pytest -n auto --dist worksteal

# The tests, without R, on the lowest versions that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv .oldest
	.oldest/bin/python scripts/oldest_versions.py > .oldest/pins.txt
	.oldest/bin/python -m pip install --quiet --constraint .oldest/pins.txt \
		--editable ".[paper,parquet,cluster,xls,dev]"
	.oldest/bin/weakrepro compile
	.oldest/bin/python -m pytest -n auto --dist worksteal

compile: .venv/installed
	@$(BIN)/weakrepro compile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean-install: .venv/installed
	rm -rf .clean
	$(PYTHON) -m venv --without-pip .clean
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir .clean/dist .
	$(BIN)/python -m pip --python .clean/bin/python install --quiet --no-compile \
		--constraint requirements.txt "$$(echo .clean/dist/*.whl)[paper]"

r: .venv/installed
	@sh scripts/install-r.sh $(BIN)/python

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "weakrepro needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

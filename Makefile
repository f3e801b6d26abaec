PYTHON ?= python3
BIN := .venv/bin
OUT ?= report
# For full-report: the address of a folder with the price files, and arguments for replicate.
MIRROR ?=
ARGS ?=
# For test-current-r: micromamba or mamba.
MAMBA ?= micromamba
IN_CURRENT_R := PATH="$(CURDIR)/.current-r/bin:$$PATH" R_HOME="$(CURDIR)/.current-r/lib/R" WEAKREPRO_REQUIRE_R=1
# Starts a command with a Quarto on its PATH, if one is there or can be installed.
WITH_QUARTO := quarto=$$(sh scripts/find-quarto.sh) && PATH="$$quarto$$PATH"

.PHONY: compile docs report full-report test test-oldest test-current-r lint r clean-install

report: compile
	@$(WITH_QUARTO) $(BIN)/weakrepro replicate --recorded --out $(OUT)
	@echo "This is the recorded run, with a sample of it computed again. To fetch the prices and compute all of it, run: make full-report"

full-report: compile
	$(BIN)/weakrepro data fetch $(if $(MIRROR),--mirror $(MIRROR))
	@$(WITH_QUARTO) $(BIN)/weakrepro replicate $(if $(filter --quick --record --recorded,$(ARGS)),,--check) $(ARGS) --out $(OUT)

docs: compile
	@$(WITH_QUARTO) $(BIN)/python scripts/build_docs.py

test: compile r
	@$(WITH_QUARTO) $(BIN)/python -m pytest -n auto --dist worksteal

# The tests, without R, on the lowest versions that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv .oldest
	.oldest/bin/python scripts/oldest_versions.py > .oldest/pins.txt
	.oldest/bin/python -m pip install --quiet --constraint .oldest/pins.txt \
		--editable ".[paper,parquet,cluster,xls,dev]"
	.oldest/bin/weakrepro compile
	.oldest/bin/python -m pytest -n auto --dist worksteal

# The R package and the comparisons with R, on the R and the rpy2 of environment.yml.
test-current-r: .current-r/installed
	$(IN_CURRENT_R) python -m weakrepro compile
	$(IN_CURRENT_R) python -m pytest -n auto --dist worksteal tests/r

.current-r/installed: environment.yml requirements.txt pyproject.toml
	rm -rf .current-r
	$(MAMBA) create --yes --quiet --prefix $(CURDIR)/.current-r --file environment.yml
	.current-r/bin/python -m pip install --quiet --no-compile --requirement requirements.txt
	.current-r/bin/python -m pip install --quiet --no-deps --editable .
	touch $@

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

PYTHON ?= python3
CONFIG ?= paper
RESULTS ?= $(if $(filter paper,$(CONFIG)),results,results/$(basename $(notdir $(CONFIG))))
# Further options of `densebench run`, such as ARGS="--timeout 18000".
ARGS ?=
BIN := .venv/bin

ifneq ($(wildcard ../shared/data/.),)
export DENSEBENCH_MIRROR ?= ../shared/data
endif

.PHONY: install test lint types reproduce agreement bench reference

install:
	@PYTHON="$(PYTHON)" sh scripts/install.sh

test: install
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: install
	$(BIN)/mypy

reproduce: install
	$(BIN)/densebench run --config "$(CONFIG)" --results "$(RESULTS)" $(ARGS)
	$(BIN)/densebench report --results "$(RESULTS)"

agreement: install
	$(BIN)/python -m benchmarks.agreement

bench: BENCH = $(if $(filter results,$(RESULTS)),results/bench,$(RESULTS))
bench: install
	$(BIN)/python -m benchmarks.experiments "$(BENCH)"
	$(BIN)/python -m benchmarks.targets "$(BENCH)"

reference: install
	sh scripts/make_reference.sh

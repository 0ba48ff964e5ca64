PYTHON ?= python3
# Further extras for `make test`, such as ",neural,dask"; tests that need a missing one skip.
WITH ?=
BIN = .venv/bin

.PHONY: install demo test lint constraints

install: .venv/installed

demo: install
	$(BIN)/fairsumm run data/comments.csv --group area -k 12 --out out

test: .venv/installed,test$(WITH)
	$(BIN)/python -m pytest

# The checkers do not follow the package mapping in pyproject.toml, so links stand in for it.
lint: .venv/installed,lint,neural,dask
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/fairsumm
	for part in cli flows tasks; do ln -sfn ../../../$$part build/typing/fairsumm/$$part; done
	$(BIN)/mypy
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache

# Pins what is installed now, without local version tags such as +cpu.
constraints:
	$(BIN)/python -m pip list --format freeze --exclude fairsumm --exclude pip | sed 's/+.*//' > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/installed,%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[$*]"
	touch $@

PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint plugin docs

demo: $(VENV)/.installed
	mkdir -p demo
	$(BIN)/diffgeo links sample_dem/links.csv --dem sample_dem/jacksboro.tif -o demo/links.gpkg
	$(BIN)/diffgeo link --dem sample_dem/jacksboro.tif --tx 36.386,-84.345 --rx 36.434,-84.347 \
		--frequency 1.2GHz --tx-height 30 --plot demo/link.png
	@echo "Wrote demo/links.gpkg and demo/link.png."

test: $(VENV)/.installed-dev
	$(BIN)/pytest

plugin:
	$(PYTHON) tools/build_plugin.py

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict
	@echo "Open build/site/index.html."

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed

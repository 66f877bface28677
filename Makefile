# DuckDB 1.5.5 and exactextract have no build for Python 3.15, so pip would compile them there.
PYTHON ?= python$(shell cat .python-version)
VENV ?= .venv
QGIS_ROOT ?= /var/tmp/gistools-qgis-latest
BIN = $(VENV)/bin

.PHONY: demo plugin test test-qgis-latest lint docs bench clean

demo: $(VENV)/.installed
	$(BIN)/gistools demo demo --overwrite

plugin: $(VENV)/.installed
	mkdir -p dist
	$(BIN)/gistools plugin --zip dist/gistools.zip --overwrite

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --dist loadfile $(ARGS)

test-qgis-latest:
	scripts/test_qgis_latest.sh $(QGIS_ROOT) $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint --processes 0 sql

docs: $(VENV)/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) demo dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 12))' || \
		{ echo "gistools needs Python 3.12 to 3.14. Install one and name it: make PYTHON=python3.13" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.installed

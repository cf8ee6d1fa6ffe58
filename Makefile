PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet

.PHONY: demo test end-to-end datasets case-studies lab lint lessons docs

demo: .venv/reports
	$(BIN)/netkit report karate -o reports/karate

test: .venv/installed
	$(BIN)/python -m pytest -n 2 -m "not end_to_end"

end-to-end: .venv/installed
	$(BIN)/python -m pytest -n 2 -m end_to_end

datasets: .venv/installed
	$(BIN)/python tests/published_files.py

case-studies: .venv/installed
	$(BIN)/python -m pytest notebooks/case_studies

lab: .venv/lab
	$(BIN)/netkit lab

lessons: .venv/lab
	$(BIN)/python scripts/refresh_lessons.py

# From scratch, since a page that is not read again would not repeat its warnings.
docs: .venv/docs
	rm -rf build/site build/doctrees
	$(BIN)/python -m sphinx --quiet --fail-on-warning --conf-dir docs/site --doctree-dir build/doctrees . build/site
	@echo "Open build/site/index.html"

lint: .venv/installed node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npx --no-install eslint --max-warnings 0 netkit

node_modules/.package-lock.json: package.json
	npm install --silent --no-package-lock
	touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("netkit needs Python 3.11 or later; name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# A report needs neither JupyterLab nor the widgets, nor the many packages that they bring.
.venv/reports: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
		| grep -v -e ^jupyterlab -e ^ipywidgets -e ^anywidget >.venv/reports.txt
	$(INSTALL) --requirement .venv/reports.txt
	$(INSTALL) --no-deps --editable .
	touch $@

.venv/lab: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@ .venv/reports

.venv/docs: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[docs]"
	touch $@ .venv/lab .venv/reports

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[test,lint]"
	touch $@ .venv/lab .venv/reports

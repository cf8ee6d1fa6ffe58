PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lab lint

demo: .venv/installed
	$(BIN)/netkit report karate -o reports/karate

test: .venv/installed
	$(BIN)/python -m pytest -n 2

lab: .venv/installed
	$(BIN)/netkit lab

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("netkit needs Python 3.11 or later; name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@

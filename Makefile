PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/ready

.PHONY: run serve install test test-slow test-full lint bench pins

run: $(READY)  ## Start web and workers with a simulated study
	$(BIN)/npidb demo --port $(PORT)

serve: $(READY)  ## Start them for studies of your own
	$(BIN)/npidb serve --port $(PORT)

install: $(READY)  ## Only make the environment, for the npidb command

test: $(READY)  ## The tests that need no server, in a few minutes
	$(BIN)/pytest -n auto --maxprocesses 4

test-slow: $(READY)  ## Browsers, killed processes and short fits
	$(BIN)/pytest -n 2 -m "slow and not full"

test-full: $(READY)  ## Full-length fits of the published studies
	$(BIN)/pytest -m full

lint: $(READY)  ## Style, types, import rules and missing migrations
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

bench: $(READY)  ## Every speed and memory figure, with the hardware
	$(BIN)/python -m benchmarks

pins:  ## Compile the requirements files anew; needs uv
	uv pip compile pyproject.toml --extra server $(PIN) -o requirements.txt
	uv pip compile pyproject.toml --extra server --group dev -c requirements.txt $(PIN) -o requirements-dev.txt

PIN := --quiet --universal --python-version 3.11 --no-header --no-annotate

$(READY): pyproject.toml requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "npidb needs Python 3.11 or later; try make PYTHON=python3.11")'
	@echo "Installing into .venv, which takes a few minutes the first time."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --requirement requirements-dev.txt --editable .
	touch $@

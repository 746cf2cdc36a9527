PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# An older release with a wheel is better than the newest without one, which would need a compiler.
INSTALL := $(BIN)/python -m pip install --quiet --prefer-binary

.PHONY: demo app test lint docs benchmark

demo: $(VENV)/installed  ## Run a marsh year, and print a summary and the report's path
	$(BIN)/fishsim run marsh $(ARGS)

app: $(VENV)/app-installed  ## Open the browser app
	$(BIN)/fishsim app $(ARGS)

test: $(VENV)/dev-installed
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/docs-installed  ## Build the manual as a site, with the lessons executed, and fail on a broken link
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

benchmark: export BENCHMARK_QUICK = $(QUICK)
benchmark: $(VENV)/app-installed  ## With QUICK=1, only show that the main ones run
	$(BIN)/python -m benchmarks.marsh
	$(BIN)/python -m benchmarks.matrix
	$(BIN)/python -m benchmarks.energy
ifndef QUICK
	$(BIN)/python -m benchmarks.models
	$(BIN)/python -m benchmarks.forecasts
	$(BIN)/python -m benchmarks.sweep
	$(BIN)/python -m benchmarks.twins
	$(BIN)/python -m benchmarks.limits
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.waiting
	$(INSTALL) playwright
	$(BIN)/python -m benchmarks.app  # which needs Chromium
endif

$(VENV)/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "fishsim needs Python 3.11 to 3.14. Name one, as in: make demo PYTHON=python3.13")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	touch $@

$(VENV)/app-installed $(VENV)/dev-installed $(VENV)/docs-installed: $(VENV)/%-installed: $(VENV)/installed
	$(INSTALL) --editable ".[$*]"
	touch $@

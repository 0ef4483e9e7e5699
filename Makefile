PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# Compiling is most of the tests' time, so the two workers share a compilation cache that lasts for one run.
PYTEST = cache=$$(mktemp -d) && trap 'rm -rf "$$cache"' EXIT && \
	JAX_COMPILATION_CACHE_DIR=$$cache JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS=0 \
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

.PHONY: demo test test-slow lint docs bench check-install

demo: $(VENV)/.plots
	$(BIN)/python examples/demo.py

test: $(VENV)/.dev
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.dev
	$(PYTEST) -m slow
	$(PYTEST) --doctest-modules jaxinv

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy jaxinv

docs: $(VENV)/.docs
	$(BIN)/python -m tools.manual
	@echo "Open build/docs/index.html"

bench: $(VENV)/.dev
	$(BIN)/python -m benchmarks

check-install:
	PYTHON=$(PYTHON) tools/check_install.sh

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# A stamp file for each extra, so that it is installed again only when pyproject.toml changes.
$(VENV)/.plots $(VENV)/.docs $(VENV)/.dev: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

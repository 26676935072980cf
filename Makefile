PYTHON ?= python3
PORT ?= 5006
BIN := .venv/bin
# Tests start Python dozens of times, and pip leaves the bytecode to the first of them.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve test test-quick test-browser test-engine test-lowest kernels lint bench browser

serve: .venv/app
	$(BIN)/pixelsim serve --port $(PORT)

# All tests, in two lanes. Those in the browser wait for the page, so they get the cores first.
test: .venv/dev
	@$(MAKE) --no-print-directory --jobs 2 browser kernels
	@$(MAKE) --no-print-directory --jobs 2 --keep-going test-browser test-engine

test-quick: .venv/dev
	$(BIN)/pytest -m "not long"

test-browser: .venv/dev browser
	$(BIN)/pytest -q tests/browser

# Two halves at a low priority. Their output comes at the end, so as not to mix.
HALF := tests/antennas tests/dashboard tests/fields tests/formats tests/practice
test-engine: .venv/dev
	nice -n 19 $(BIN)/pytest -q $(HALF) > .venv/first.log 2>&1 & \
		nice -n 19 $(BIN)/pytest -q $(addprefix --ignore ,tests/browser $(HALF)) > .venv/second.log 2>&1; \
		second=$$?; wait $$!; first=$$?; cat .venv/first.log .venv/second.log; exit $$((first || second))

kernels: .venv/dev
	$(BIN)/python -c "from pixelsim.solvers.warmup import SOLVERS, warm_up; warm_up(SOLVERS, print)"

# The same tests on the oldest version of each library that pyproject.toml allows.
test-lowest: .venv/lowest/ready browser
	.venv/lowest/bin/pytest

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# Choose parts with, for example, make bench PARTS="solvers page".
bench: .venv/bench browser
	$(BIN)/python -m tests.benchmarks $(PARTS)

# The system's Chromium if there is one or root can get it; otherwise Playwright's own.
# It waits for .venv only in the last case, so that apt can run beside pip.
browser:
	@for name in "$$CHROMIUM" chromium chromium-browser google-chrome; do \
		command -v "$$name" >/dev/null && exit 0; done; \
	if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then apt-get update -qq && \
		DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core; \
	else $(MAKE) --no-print-directory .venv/dev && $(BIN)/playwright install chromium; fi

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/app: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile -e ".[dev]"
	touch $@ .venv/app

.venv/bench: pyproject.toml | .venv/dev
	$(BIN)/pip install --quiet -e ".[bench]"
	touch $@

.venv/lowest/ready: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) tests/lowest.py > $(@D)/versions.txt
	$(@D)/bin/pip install --quiet --constraint $(@D)/versions.txt -e ".[dev]"
	touch $@

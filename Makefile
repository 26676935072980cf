PYTHON ?= python3
PORT ?= 5006
BIN := .venv/bin
# Tests start Python dozens of times, and pip leaves the bytecode to the first of them.
unexport PYTHONDONTWRITEBYTECODE
# glibc would hand each large array back to the system, and page faults take a tenth of the time.
CHECKS := test test-main test-quick test-firefox test-lowest kernels lint
$(CHECKS): export MALLOC_MMAP_THRESHOLD_ = 33554432
$(CHECKS): export MALLOC_TRIM_THRESHOLD_ = 268435456
$(CHECKS): export MALLOC_TOP_PAD_ = 16777216
$(CHECKS): export PYTHONPATH = $(CURDIR)/tests/startup

.PHONY: serve $(CHECKS) test-all test-sionna bench browser tutorial example

# One worker more than a small machine has cores, since browser tests spend time waiting.
WORKERS ?= 3
CASES ?= --sample
SHARED_OUT := -q --numprocesses $(WORKERS) --dist loadgroup --no-loadscope-reorder

serve: .venv/app
	$(BIN)/pixelsim serve --port $(PORT)

test: .venv/dev
	@$(MAKE) --no-print-directory --jobs 2 browser kernels .venv/bytecode
	@$(MAKE) --no-print-directory --jobs 2 test-main test-firefox

test-main: .venv/dev
	$(BIN)/pytest $(SHARED_OUT) $(CASES)

# The tests of what differs most between browsers.
test-firefox: .venv/firefox/ready browser
	PIXELSIM_BROWSER=firefox PYTHONPATH=$(CURDIR)/.venv/firefox:$(PYTHONPATH) \
		$(BIN)/pytest -q tests/browser/test_plain_http.py

# The dearest tests and cases too. Run it after a change to the physics or the solvers.
test-all:
	@$(MAKE) --no-print-directory test CASES=

test-quick: kernels
	$(BIN)/pytest $(SHARED_OUT) $(CASES) -m "not long"

COMPILE := python -c "from pixelsim.solvers.warmup import warm_up_all; warm_up_all(print)"
kernels: .venv/dev
	$(BIN)/$(COMPILE)

# The same tests on the oldest version of each library that pyproject.toml allows.
test-lowest: .venv/lowest/ready browser
	.venv/lowest/bin/$(COMPILE)
	.venv/lowest/bin/pytest $(SHARED_OUT) $(CASES)

# Against the real Sionna RT. Without a GPU it needs LLVM 19, such as Debian's libllvm19.
DRJIT_LIBLLVM_PATH ?= $(firstword $(wildcard /usr/lib/*/libLLVM-19.so /usr/lib/*/libLLVM.so.19*))
test-sionna: .venv/sionna/ready
	$(if $(DRJIT_LIBLLVM_PATH),,@echo "LLVM 19 was not found. Without it or a GPU, Sionna RT may abort.")
	DRJIT_LIBLLVM_PATH=$(DRJIT_LIBLLVM_PATH) .venv/sionna/bin/pytest -q -rP tests/space/with_sionna.py

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

# Choose parts with, for example, make bench PARTS="solvers page".
bench: .venv/bench browser
	$(BIN)/python -m tests.benchmarks $(PARTS)

# The study that the Studies tab opens on.
example: kernels
	$(BIN)/pixelsim sweep --snr-db -10:20:5 --switches 2,4,6 --workers 1 --overwrite \
		--solvers exact,ao,sebo,conventional,best-single-off,all-on --out assets/example-study.nc

# The notebooks as pages of the docs, with their pictures.
tutorial: kernels
	$(BIN)/python -m tests.notebooks

# Debian's headless Chromium if root can get it, since it takes half the time of the whole browser.
# Otherwise any Chromium of the system's, or Playwright's own. Only that one waits for .venv, so
# that apt can run beside pip. Firefox is the system's own.
browser:
	@command -v firefox-esr >/dev/null || command -v firefox >/dev/null || \
		{ [ "$$(id -u)" = 0 ] && apt-get update -qq && DEBIAN_FRONTEND=noninteractive \
			apt-get install -y -qq --no-install-recommends firefox-esr; } || \
		echo "Firefox was not found. Install it for make test-firefox."
	@has() { for name; do command -v "$$name" >/dev/null && return; done; }; \
	has "$$CHROMIUM" chromium-headless-shell && exit 0; \
	[ "$$(id -u)" = 0 ] && has apt-get && apt-get update -qq && DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends chromium-headless-shell fonts-dejavu-core \
		&& exit 0; \
	has chromium chromium-browser google-chrome || \
		{ $(MAKE) --no-print-directory .venv/dev && $(BIN)/playwright install chromium; }

# Or every worker would compile the same libraries at the same time.
.venv/bytecode: .venv/dev
	$(BIN)/pytest --collect-only -qq >/dev/null || true
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/app: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

# uv takes a quarter of pip's time, but does not read pip's settings, such as a mirror.
.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile uv \
		&& $(BIN)/uv pip install --quiet --python $(BIN)/python -e ".[dev]" \
		|| $(BIN)/pip install --quiet --no-compile -e ".[dev]"
	touch $@ .venv/app

# Playwright 1.66 sends a command that Firefox ESR 153 does not know, so those tests get 1.64.
.venv/firefox/ready: | .venv/dev
	$(BIN)/pip install --quiet --no-compile --upgrade --target $(@D) "playwright==1.64.*"
	touch $@

.venv/bench: pyproject.toml | .venv/dev
	$(BIN)/pip install --quiet -e ".[bench]"
	touch $@

.venv/sionna/ready: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet pytest pytest-xdist -e ".[sionna]"
	touch $@

.venv/lowest/ready: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) tests/lowest.py > $(@D)/versions.txt
	$(@D)/bin/pip install --quiet --constraint $(@D)/versions.txt -e ".[dev]"
	touch $@

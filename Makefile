# Each target sets up what it needs in .venv.
PYTHON ?= python3
FUZZ_SECONDS ?= 900
# The udz whose sizes and speeds `make bench` compares with.
UDZ_BASELINE ?= build/release-2.1/bin/udz
LAST_RELEASE := beb36e26c3c0e6f53f51fcb4888597786f779a14

BIN := .venv/bin
C_SOURCES := $(shell find udooc_cli/kernels/c -name '*.[ch]')
BUILD_INPUTS := pyproject.toml setup.py $(C_SOURCES)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

# On an ARM machine the tests themselves run the ARM code.
CHECKS := check-install check-sanitized $(if $(filter aarch64,$(shell uname -m)),,check-arm)

.PHONY: demo test lint checks $(CHECKS) manual paper sizes bench bench-docs fuzz clean
.PRECIOUS: .venv/with-%

demo: .venv/built
	@bash demo/run $(BIN)

test: .venv/with-test
	@# The tests start udz a thousand times, and Python may be set not to cache bytecode.
	@$(BIN)/python -m compileall -q udooc_cli
	@$(BIN)/python -c 'from udooc_cli.kernels import _native; assert _native.HAS_ASSERTIONS'
	$(BIN)/pytest -q -n auto --maxprocesses 8

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	@$(BIN)/clang-format --dry-run --Werror $(C_SOURCES) fuzz/*.[ch] .ci/*.c

checks: $(CHECKS) lint test

$(CHECKS): | $(BIN)/python
	bash .ci/$@ $(BIN)/python

check-sanitized: .venv/with-test

manual: .venv/built
	$(BIN)/python -m udooc_cli.cli.help.manual > docs/udz.1

sizes: .venv/built
	$(BIN)/python -m benchmarks.pinned_sizes

paper: .venv/built
	$(BIN)/python -m benchmarks.paper

bench: .venv/with-bench $(UDZ_BASELINE)
	UDZ_BASELINE=$(UDZ_BASELINE) $(BIN)/python -m benchmarks $(ONLY)

# Copies what `make bench` saved into benchmarks/RESULTS.md and docs/performance.md, with its chart.
bench-docs: .venv/with-bench
	$(BIN)/python -m benchmarks.page

# Without the history, the benchmarks leave out the comparison.
build/release-2.1/bin/udz:
	$(PYTHON) -m venv build/release-2.1
	-build/release-2.1/bin/pip install --quiet "git+file://$(CURDIR)@$(LAST_RELEASE)"

fuzz: .venv/with-fuzz
	bash fuzz/run $(BIN)/python $(FUZZ_SECONDS) $(ONLY)

clean:
	rm -rf .venv build dist *.egg-info udooc_cli/kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The tests run with the C's assertions on, and whatever is timed runs without. There is only one
# extension, so each kind of install marks the other kind as out of date.
WITH_ASSERTIONS := .venv/with-test .venv/with-lint .venv/with-fuzz
WITHOUT_ASSERTIONS := .venv/built .venv/with-bench

.venv/built: $(BUILD_INPUTS) | $(BIN)/python
	@rm -f $(WITH_ASSERTIONS)
	UDZ_ASSERTIONS=0 $(INSTALL) .
	@touch $@

.venv/with-bench: $(BUILD_INPUTS) | $(BIN)/python
	@rm -f $(WITH_ASSERTIONS)
	UDZ_ASSERTIONS=0 $(INSTALL) ".[bench,fsspec]" pandas pyarrow
	@touch $@ .venv/built

ifeq ($(MAKECMDGOALS),checks)
# One install serves all, since the lint extra includes the test extra.
.venv/with-test: .venv/with-lint
	@touch $@
endif

.venv/with-%: $(BUILD_INPUTS) | $(BIN)/python
	@rm -f $(WITHOUT_ASSERTIONS)
	UDZ_ASSERTIONS=1 $(INSTALL) ".[$*]"
	@touch $@

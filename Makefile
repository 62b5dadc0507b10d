# Each target sets up what it needs in .venv.
PYTHON ?= python3
FUZZ_SECONDS ?= 900

BIN := .venv/bin
C_SOURCES := $(shell find udooc_cli/kernels/c -name '*.[ch]')
BUILD_INPUTS := pyproject.toml setup.py $(C_SOURCES)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint paper bench fuzz clean
.PRECIOUS: .venv/with-%

demo: .venv/built
	@mkdir -p build/demo
	$(BIN)/udz compress -fv samples/book.txt -o build/demo/book.txt.udz
	$(BIN)/udz info build/demo/book.txt.udz
	$(BIN)/udz decompress -fv build/demo/book.txt.udz
	cmp samples/book.txt build/demo/book.txt
	@echo "The restored file is identical."

test: .venv/with-test
	@# The tests start udz a thousand times, and Python may be set not to cache bytecode.
	@$(BIN)/python -m compileall -q udooc_cli
	$(BIN)/pytest -q -n auto --maxprocesses 8

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(C_SOURCES) fuzz/*.c

paper: .venv/built
	$(BIN)/python -m benchmarks.paper

bench: .venv/with-zstd
	$(BIN)/python -m benchmarks $(ONLY)

fuzz: .venv/with-fuzz
	bash fuzz/run $(BIN)/python $(FUZZ_SECONDS)

clean:
	rm -rf .venv build dist *.egg-info udooc_cli/kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/with-%: $(BUILD_INPUTS) | $(BIN)/python
	$(INSTALL) ".[$*]"
	@touch $@ .venv/built

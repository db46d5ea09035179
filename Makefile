# Needs Python 3.10+ and Rust. Everything else is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
SOURCES := pyproject.toml Cargo.toml Cargo.lock \
	$(shell find python rust -type f -not -name '*.pyc' -not -name '*.so')
# One folder for every build, so that the dependencies are compiled once.
export CARGO_TARGET_DIR ?= $(abspath target)

.PHONY: example test test-installs test-oldest test-arm test-windows test-conda check-macos lint docs dist

example: $(VENV)/installed
	$(BIN)/mulrf infer examples/genes.nwk

test: lint docs
	cargo test --locked -p mulrf-core
	$(BIN)/pytest

# Installs the wheel, the sdist and a git URL, each into a clean environment.
test-installs: $(VENV)/tools $(VENV)/installed
	$(BIN)/pytest -m installs

# Runs the tests of the libraries' trees with the least versions that are supported.
test-oldest:
	$(PYTHON) -m venv $(CARGO_TARGET_DIR)/oldest
	$(CARGO_TARGET_DIR)/oldest/bin/python -m pip install --quiet "pip>=25.1"
	$(CARGO_TARGET_DIR)/oldest/bin/python -m pip install --quiet --group oldest .
	$(CARGO_TARGET_DIR)/oldest/bin/python -m pytest tests/trees

# Cross-builds the aarch64 Linux wheel, and tests it under QEMU. Needs Debian 12.
test-arm: $(VENV)/tools $(VENV)/installed
	.ci/arm $(BIN)

# Cross-builds the Windows wheel, and runs the Python tests under Wine. Needs Debian 12 and micromamba.
test-windows: $(VENV)/tools $(VENV)/installed
	.ci/windows $(BIN)

# Builds the conda package, and runs the README's example from it. Needs micromamba.
test-conda: $(VENV)/tools $(VENV)/installed
	.ci/conda $(BIN)

# Cross-builds the macOS wheel, which cannot be run here, and checks the workflow. Needs micromamba.
check-macos: $(VENV)/tools
	.ci/macos $(BIN)

# Any warning, such as a broken link, is an error.
docs: $(VENV)/tools $(VENV)/installed
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir $(CARGO_TARGET_DIR)/docs docs site

lint: $(VENV)/tools $(VENV)/installed
	cargo fmt --all --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	PYO3_PYTHON=$(BIN)/python cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	$(BIN)/python rust/check_layers.py
	$(BIN)/python rust/notices.py --check

dist: $(VENV)/tools
	$(BIN)/maturin build --release --locked --sdist --out dist

# Dependency groups need pip 25.1.
$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"

$(VENV)/installed: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet .
	touch $@

# The extras bring the package with them.
$(VENV)/tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --group dev ".[plot,cogent3,dask]"
	touch $@ $(VENV)/installed

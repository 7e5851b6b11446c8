# Every target sets up what it needs in .venv, and rebuilds evopt when its sources change.
PYTHON ?= python3
BIN := .venv/bin
# Compiling every module of every dependency is slow, and Python compiles those that it imports.
INSTALL := $(BIN)/python -m pip install --no-compile
# These are compiled at once, for those whose Python is told to keep no bytecode.
ALWAYS_USED := evopt.cli.commands, evopt.planning.api, evopt.report.page, joblib, pyogrio, pyproj, \
  rich.status, scipy.sparse.csgraph, scipy.spatial, shapely
PIP := $(INSTALL) --quiet
PYTEST := $(BIN)/pytest -q -p no:benchmark -n auto --dist worksteal
SOURCES := pyproject.toml CMakeLists.txt $(shell find csrc src -type f -not -name '*.pyc')
BUILD := $(INSTALL) --no-build-isolation --no-deps
# What to install and test: this checkout, or a wheel that was built from it.
PACKAGE ?= .
# Which benchmarks to run: BENCH=peers, BENCH=scale, or BENCH= for all.
BENCH ?= not peers and not scale
# The tests that reach the kernels most directly.
KERNEL_TESTS := tests/demand tests/charging tests/location tests/methods tests/traffic \
  tests/evaluation/test_comparison.py

export PATH := $(CURDIR)/$(BIN):$(PATH)
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test lint docs settings sanitize bench bench-compare studies paper wheel check-wheel check-oldest

install: .venv/installed

demo: install
	$(BIN)/evopt demo

test: install .venv/group-test
	$(PYTEST) $(ARGS)

lint: install .venv/group-lint .venv/group-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/cython-lint src/evopt/_core/*.pyx src/evopt/_core/*.pxd
	$(BIN)/clang-format --dry-run --Werror $(filter %.cpp %.hpp,$(SOURCES))
	$(BIN)/lint-imports --no-cache

docs: .venv/group-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

settings: install
	$(BIN)/python scripts/write_settings.py

# Python itself is not instrumented, so the runtimes are preloaded and its leaks are not counted.
sanitize: install .venv/group-test
	$(BUILD) --quiet --upgrade --target build/sanitized -C build-dir=build/sanitize \
	  -C cmake.define.EVOPT_SANITIZE=ON -C install.strip=false .
	PYTHONPATH=build/sanitized EVOPT_DATA_DIR= ASAN_OPTIONS=detect_leaks=0 \
	  LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  $(PYTEST) --capture=sys $(KERNEL_TESTS) $(ARGS)

bench: install .venv/group-test $(if $(findstring not peers,$(BENCH)),,.venv/group-peers)
	$(BIN)/pytest benchmarks -m "$(BENCH)" --timeout 0 --benchmark-autosave --benchmark-columns=min,median,rounds

bench-compare: .venv/tools
	$(BIN)/python -m benchmarks.compare

studies: install
	$(BIN)/python -m benchmarks.studies.models
	$(BIN)/python -m benchmarks.studies.drivers
	$(BIN)/python -m benchmarks.studies.programme

paper: install
	$(BIN)/python -m benchmarks.studies.paper

# `build` makes the sdist, and then the wheel from the sdist.
wheel: .venv/group-wheel
	rm -rf dist build/unrepaired
	$(BIN)/python -m build --outdir build/unrepaired
	mkdir dist && mv build/unrepaired/*.tar.gz dist
ifeq ($(shell uname),Linux)
	$(BIN)/auditwheel repair --wheel-dir dist build/unrepaired/*.whl
else
	mv build/unrepaired/*.whl dist
endif

check-wheel:
	$(PYTHON) .ci/check_install.py dist/*.whl

check-oldest:
	$(PYTHON) .ci/check_install.py --oldest dist/*.whl

# pip and Cython start many times, so their modules are worth compiling.
.venv/tools:
	@echo "== Installing the build tools in .venv"
	$(PYTHON) -m venv .venv
	$(PIP) --compile "pip>=25.1"
	$(INSTALL) --compile --group build
	touch $@

.venv/group-%: pyproject.toml .venv/tools
	$(PIP) --group $*
	touch $@

.venv/installed: .venv/tools $(SOURCES)
	@echo "== Building evopt"
	$(BUILD) --verbose -C build-dir=build/release $(PACKAGE)
	@echo "== Installing what it depends on"
	$(INSTALL) evopt-charging
	$(BIN)/python -c "import $(ALWAYS_USED)"
	touch $@

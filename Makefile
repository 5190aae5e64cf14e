# Every target sets up what it needs in .venv. To choose the interpreter: make PYTHON=python3.12
PYTHON ?= python3
DIST := dist
BIN := .venv/bin

.PHONY: run test lint docs kernels wheel clean

run: kernels
	$(BIN)/bogolon spectrum --monopolar -a -0.4 --gaussians 6 --l-max 6

test: kernels .venv/.test-installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/.test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Built afresh, since a link can break in a page that has not changed. Any warning fails it.
docs: .venv/.docs-installed
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/docs
	@echo "The manual is at build/docs/index.html"

# Recompiles only the kernels whose source has changed.
kernels: .venv/.installed
	@$(BIN)/python setup.py --quiet build_ext --inplace

wheel: | $(BIN)/pip
	.ci/wheel "$(DIST)"

clean:
	rm -rf .venv build dist *.egg-info
	find bogolon -name '*.so' -delete

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"bogolon needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv and compiling the kernels. This takes a few minutes, once."
	$(BIN)/python -m pip install --quiet "setuptools>=77.0.1" --editable .
	@touch $@

.venv/.test-installed: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	@touch $@

.venv/.docs-installed: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	@touch $@

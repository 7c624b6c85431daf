PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= build/lowest
PYTEST ?= --numprocesses=auto --maxprocesses=4 --dist=worksteal

.PHONY: install run test install-lowest test-lowest test-slurm lint docs bench results

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev,docs]"
	@# Compiles the first kernels, so that even the first command answers at once.
	$(BIN)/python -c "from vcts.envs import LeaderTask; LeaderTask()"
	touch $@

run: install
	$(BIN)/python train.py env=jinan

test: install
	$(BIN)/python -m pytest $(PYTEST)

# A second environment, with each dependency at its lower bound and its own compiled kernels.
install-lowest:
	$(PYTHON) -m venv $(LOWEST)
	sed -nE '/^dependencies/,/^]/s/^ +"([^>]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/bounds.txt --editable ".[dev,docs]"

test-lowest: install-lowest
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest $(PYTEST)

# As root, with Slurm installed: benchmarks/slurm.py names the packages.
test-slurm: install
	$(BIN)/python -m benchmarks.slurm

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright

docs: install
	$(BIN)/python -m mkdocs build
	@echo "Open build/site/index.html. To search it, run: $(BIN)/mkdocs serve"

bench: install
	MEASURE_AGAIN=1 $(BIN)/python -m benchmarks.speed

results: install
	MEASURE_AGAIN=1 $(BIN)/python -m benchmarks.results

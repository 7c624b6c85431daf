PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test lint docs bench results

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
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/basedpyright

docs: install
	$(BIN)/python -m mkdocs build
	@echo "Open build/site/index.html. To search it, run: $(BIN)/mkdocs serve"

bench: install
	$(BIN)/python -m benchmarks.speed

results: install
	$(BIN)/python -m benchmarks.results

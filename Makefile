PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BENCHMARKS := startup marginals pooled regional copulas dams ungauged idf readers series reports index task_queue
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo test test-faults lint format docs bench bench-network install-check lowest-check snapshot pango

demo: $(VENV)/.product pango  ## run the example and print where its PDFs are
	$(BIN)/crecida demo crecida-demo

# Three processes on two cores, since many tests wait for a server or a command.
test: $(VENV)/.test pango  ## the test suite, on an embedded PostgreSQL
	$(BIN)/pytest -q -n 3 --dist loadfile $(ARGS)

test-faults: $(VENV)/.test pango  ## the long fault and endurance tests
	$(BIN)/pytest -q -m soak $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/.lint
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

docs: $(VENV)/.product  ## rewrite the pages that are generated from the code
	$(BIN)/python -m scripts.write_docs

bench: $(VENV)/.bench pango
	@for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit 1; done

bench-network: $(VENV)/.bench pango
	$(BIN)/python -m benchmarks.network $(ARGS)

install-check: $(VENV)/.product pango  ## the demo from a wheel and from a git URL, outside the checkout
	sh scripts/check_install.sh $(abspath $(BIN)/python)

lowest-check: $(BIN)/pip pango  ## the demo at the lowest versions that pyproject.toml allows
	$(BIN)/python -m scripts.check_lowest

snapshot: $(VENV)/.test pango  ## record this release in tests/releases/
	$(BIN)/python -m scripts.snapshot $(ARGS)

pango:
	@sh scripts/install_pango.sh $(PYTHON)

$(BIN)/pip:
	sh scripts/make_venv.sh $(PYTHON) $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q -c constraints.txt -e '.[$*]'
	touch $@

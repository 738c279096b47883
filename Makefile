# Each target first makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OUT ?= out
# A file of pip constraints, such as the lowest versions that .ci/lowest.py prints.
PINS ?=
INSTALL := $(BIN)/python -m pip install --quiet --no-compile $(if $(PINS),--constraint $(PINS))

# Installs leave it to Python to compile what it needs, so it must be allowed to keep that.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test edges lint bench conformance reports

demo: $(VENV)/.run
	$(BIN)/petri study odesa --out $(OUT)/odesa
	$(BIN)/petri export odesa_hub --out $(OUT)/timings > /dev/null
	@echo "Open $(OUT)/odesa/report.html. The timings for an optimizer are in $(OUT)/timings."

test: $(VENV)/.test
	CORPUS="$(CORPUS)" $(BIN)/pytest -q -n auto --dist loadfile --no-loadscope-reorder $(PYTEST)

edges: $(VENV)/.run
	$(BIN)/python -m tests.edges --out $(OUT)/edges $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

conformance: $(VENV)/.run
	@test -n "$(CORPUS)" || { echo "Name the folder of nets: make conformance CORPUS=DIR"; exit 2; }
	$(BIN)/python -m benchmarks.conformance "$(CORPUS)" $(ARGS)

reports: $(VENV)/.run
	$(BIN)/petri study odesa --out $(OUT)/odesa > /dev/null
	rm -rf analysis/odesa && mkdir analysis/odesa
	cp -r $(OUT)/odesa/report.md $(OUT)/odesa/plots analysis/odesa
	$(BIN)/petri chart yard --from 23040 --set through_share=0.15 --out docs/pictures/plan-graph.svg > /dev/null
	$(BIN)/petri draw odesa_hub --overview --out docs/pictures/odesa_hub.svg
	for net in small_yard siding_deliveries scheduled_route design_flows industrial_line; do \
		$(BIN)/petri draw $$net --compact --out docs/pictures/$$net.svg || exit; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable ".[$*]"
	touch $@ $(VENV)/.run

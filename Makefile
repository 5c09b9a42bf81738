BIN := .venv/bin
EXAMPLES := auto clinic control_variates day

.PHONY: demo test test-lowest lint bench coverage papers docs site reports

demo:
	@scripts/setup demo
	$(BIN)/workbench run specs/day.yaml

test:
	@scripts/setup test
	$(BIN)/pytest -q -n 2 --dist worksteal

test-lowest:
	@scripts/setup lowest
	.venv-lowest/bin/pytest -q -n 2 --dist worksteal $(TESTS)

lint:
	@scripts/setup test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench:
	@scripts/setup bench
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/curves.py

coverage:
	@scripts/setup bench
	$(BIN)/python benchmarks/silent_misses.py
	$(BIN)/python benchmarks/coverage_table.py
	$(BIN)/python benchmarks/procedures.py
	$(BIN)/python benchmarks/deciding.py

papers:
	@scripts/setup demo
	$(BIN)/workbench run specs/papers/*.yaml

docs:
	@scripts/setup demo
	$(BIN)/python scripts/reference.py reference > docs/reference.md
	$(BIN)/python scripts/reference.py findings > docs/findings.md

site:
	@scripts/setup site
	$(BIN)/python scripts/gallery.py
	$(BIN)/mkdocs build --strict

reports:
	@scripts/setup demo
	$(BIN)/workbench run $(EXAMPLES:%=specs/%.yaml) --out reports/examples --set 'outputs=[json, html]'

SHELL := bash
.SHELLFLAGS := -eo pipefail -c
.DELETE_ON_ERROR:
.PHONY: build demo test test-long coverage lint interop fuzz browser bench clean

PEERS := .venv/peers

build: node_modules/.package-lock.json
	@node scripts/build.js

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

demo: build
	@PATH=$(CURDIR)/bin:$$PATH $(MAKE) --no-print-directory -j2 -C examples/search
	@echo; cat examples/search/out/summary.txt; echo; echo 'Open examples/search/out/results.html for the pictures and tables.'

test: build
	npx vitest run --tagsFilter '!long'

# Naming the files spares loading those that have no long test.
test-long: build
	npx vitest run --tagsFilter long $$(grep -rlE "'long'|@module-tag long|describeShared" --include '*.test.ts' test)

# FILES=test/lib/time runs only those tests.
coverage: build
	npx vitest run --project source --coverage $(FILES)
	@echo 'These figures count only the code that tests call in their own process.'
	@echo 'What runs in a command, a worker thread or a WebAssembly kernel is not counted.'
	@echo 'Open build/coverage/index.html for each file.'

lint: build
	npm run --silent lint
	npm run --silent typecheck

# The seeded fuzz tests, for many more rounds than `make test` gives them.
fuzz: build
	FUZZ_ROUNDS=30000 npx vitest run --testTimeout 0 test/fuzz

# Needs Chromium on the PATH, or in CHROMIUM.
browser: build
	node scripts/check-page.js

# The Python peers judge what gwkit reads and writes. The product itself never needs Python.
# Two workers fill two cores, so threads of BLAS would only wait for each other.
interop: build $(PEERS)/installed
	$(PEERS)/bin/ruff check .
	OPENBLAS_NUM_THREADS=1 $(PEERS)/bin/pytest -q -rs --durations 10 -n 2 --dist worksteal test/interop

# make bench JOBS='whiten segments' runs only those.
bench: build $(PEERS)/installed
	$(PEERS)/bin/python bench/run.py $(JOBS)

$(PEERS)/installed: test/interop/requirements.txt
	python3 -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet $(PIP_FLAGS) -r $<
	$(PEERS)/bin/pip install --quiet --no-deps sgnl
	touch $@

clean:
	rm -rf build dist examples/search/out src/lib/numeric/kernels/*.wasm

# Each target installs what it needs into VENV. Only Python, make and a C compiler are assumed.
PYTHON ?= python3
VENV ?= .venv
# Python's own flags add debugging information, which doubles the time to compile.
export CFLAGS ?= -O2 -g0 -fwrapv -DNDEBUG
# Python then compiles the few modules that are imported, and pip need not compile them all.
unexport PYTHONDONTWRITEBYTECODE

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip --quiet --disable-pip-version-check install --no-compile
KERNEL := $(shell find rdflib_granule -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
RDFLIB_SOURCE := build/rdflib-7.6.0
OLDEST_RDFLIB := build/oldest-rdflib-$(shell sed -n 's/.*"rdflib>=\([0-9.]*\),.*/\1/p' pyproject.toml)
STUBS := $(subst /,.,$(basename $(shell find rdflib_granule -name '*.pyi' ! -name '__init__.pyi')))
CHECKED := build/bounds-checked
KERNEL_TESTS := succinct hierarchy logic xsd sparql entailment engine files taxonomy store disk w3c \
	classification
CONTRACT := store/test_hooks store/test_like_memory store/test_plugin test_workarounds

.PHONY: demo test test-slow test-bounds test-spark test-rdflib test-oldest test-installs lint bench clean

demo: $(VENV)/.built
	$(BIN)/granule query datasets/animals.ttl -f datasets/animals.rq

# For example: make test ARGS='tests/cli -k ask'
test: $(VENV)/.extra-test
	$(BIN)/pytest --numprocesses auto --dist loadgroup $(ARGS)

# Has owlrl close the larger public ontologies, to compare its conclusions with ours.
test-slow: $(VENV)/.extra-test
	$(BIN)/pytest --numprocesses auto -m slow $(ARGS)

# An index out of bounds in a function that cannot raise shows as the warning named here.
test-bounds: $(VENV)/.extra-test $(CHECKED)
	PYTHONPATH=$(CURDIR)/$(CHECKED) $(BIN)/pytest --numprocesses auto --dist loadgroup \
		-o 'pythonpath=$(CHECKED) .' -W error::pytest.PytestUnraisableExceptionWarning \
		$(or $(ARGS),$(KERNEL_TESTS:%=tests/%))

# Needs Java. The executors are processes of their own, as on a cluster.
test-spark: $(VENV)/.extra-test $(VENV)/.extra-spark
	SPARK_TEST_MASTER='local-cluster[2,1,1024]' $(BIN)/pytest tests/scaling/test_spark.py $(ARGS)

# rdflib's own tests, with Granule as its default store. They take minutes.
test-rdflib: $(VENV)/.extra-test $(RDFLIB_SOURCE)
	$(BIN)/python -m tests.rdflib_suite $(RDFLIB_SOURCE) $(ARGS)

test-oldest: $(VENV)/.extra-test $(OLDEST_RDFLIB)
	PYTHONPATH=$(OLDEST_RDFLIB) $(BIN)/pytest $(CONTRACT:%=tests/%.py)

# Of the last commit.
test-installs:
	PYTHON=$(PYTHON) bash .ci/installs

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file setup.cfg --concise \
		--ignore-missing-stub --ignore-disjoint-bases $(STUBS)
	PATH="$(BIN):$$PATH" cython-lint $(filter-out %.h,$(KERNEL)) $(wildcard benchmarks/*.pyx)
	$(BIN)/lint-imports
	$(BIN)/python .ci/imports.py

# For example: make bench ARGS='store --quick'
bench: $(VENV)/.extra-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf build dist $(VENV)/.built
	find rdflib_granule \( -name '*.c' -o -name '*.so' \) -delete

# A directive in a file overrides the compiler's options, so an edited copy is built.
$(CHECKED): $(KERNEL) $(shell find rdflib_granule -name '*.py' -o -name '*.pyi') | $(BIN)/python
	rm -rf $@ $@-source && mkdir -p $@-source
	tar -c --exclude '*.c' --exclude '*.so' rdflib_granule setup.py pyproject.toml README.md LICENSE \
		| tar -x -C $@-source
	find $@-source -name '*.pyx' -exec sed -i.orig '1s/boundscheck=False/boundscheck=True/' {} +
	CFLAGS='-O0 -g0 -fwrapv' $(INSTALL) --no-deps --target $@ ./$@-source

build/rdflib-%: | $(BIN)/python
	$(BIN)/python -m pip --quiet download --no-deps --no-binary rdflib --dest build rdflib==$*
	tar -xzf $@.tar.gz -C build

build/oldest-rdflib-%: | $(BIN)/python
	$(INSTALL) --no-deps --target $@ rdflib==$*

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.built: pyproject.toml setup.py $(KERNEL) | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

# Asked for by name, the package is found installed, so pip adds the extra without compiling again.
$(VENV)/.extra-%: pyproject.toml | $(VENV)/.built
	$(INSTALL) 'rdflib-granule[$*]'
	@touch $@

PYTHON ?= python3
VENV := $(CURDIR)/.venv
STATICCHECK := honnef.co/go/tools/cmd/staticcheck@v0.8.2
OLDER_ARBORS := $(patsubst %,.venv-arbor-%/installed,0.9.0 0.10.0 0.11.0)

# As the wheel is built, so that its test finds everything compiled already.
export CGO_ENABLED := 0
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

.PHONY: bench build test test-go test-python lint lint-go lint-python

build:
	go build -o bin/arbpkg ./cmd/arbpkg

test: test-go test-python

# Naming a Python makes the tests that need Arbor fail without it, where they would skip.
test-go: .venv/installed
	ARBPKG_TEST_PYTHON="$(VENV)/bin/python" go test ./...

test-python: .venv/installed $(OLDER_ARBORS)
	ARBPKG_TEST_PYTHON="$(VENV)/bin/python" .venv/bin/python -m pytest

# BENCH passes arguments, as in: make bench BENCH="kernels --only hh"
bench: .venv/installed
	.venv/bin/python -m bench $(BENCH)

lint: lint-go lint-python

lint-go:
	@files=$$(gofmt -l .) && test -z "$$files" || { echo "gofmt would change: $$files"; exit 1; }
	go vet ./...
	go run $(STATICCHECK) ./...

lint-python: .venv/installed
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/mypy

.venv/installed: requirements-dev.txt
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

# Where these releases have no wheel for $(PYTHON), OLDER_PYTHON can name one for which they do.
OLDER_PYTHON ?= $(PYTHON)
.venv-arbor-%/installed: | .venv/installed
	$(OLDER_PYTHON) -m venv --clear --without-pip $(@D)
	.venv/bin/python -m pip --python $(@D)/bin/python install --quiet --disable-pip-version-check \
		--no-compile --only-binary :all: arbor==$* $$(grep '^numpy==' requirements-dev.txt)
	touch $@

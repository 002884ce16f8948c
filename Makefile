# Debian installs nats-server outside an ordinary user's PATH, and the scripts/get-* put programs into .tools.
export PATH := $(PATH):/usr/sbin:$(CURDIR)/.tools/bin:$(CURDIR)/.tools/conda/bin

DOCKER ?= docker
IMAGE ?= ris-backhaul:$(shell node -p 'require("./package.json").version')

# The release whose programs and stored data must keep working.
RELEASE := dd944b17b8d0084bcfc2e10d69fa41fbc40eaeab

BIN := node_modules/.bin
SOURCES := $(shell find src proto -type f -not -path "*/generated/*") tsconfig.json

.PHONY: demo testbed build docs test test-system test-node-24 lint unused breaking release bench image nats-server test-tools clean

demo: build nats-server
	@node dist/cli/main.js demo $(ARGS)

testbed: build nats-server
	@node dist/cli/main.js testbed demo $(ARGS)

build: dist/.built

docs: build
	node scripts/docs/generate.js

test: build nats-server
	$(BIN)/vitest run --project unit

test-system: build nats-server release
	$(BIN)/vitest run --project system

test-node-24: build nats-server
	@scripts/get-test-tools node-24
	PATH=$(CURDIR)/.tools/node-24/bin:$$PATH $(BIN)/vitest run --project unit

lint: node_modules/.package-lock.json
	npm run --silent build:proto
	$(BIN)/biome ci --error-on-warnings .
	$(BIN)/tsc --noEmit
	$(BIN)/tsc --project src/gateway/dashboard/page
	$(BIN)/buf lint
	node scripts/check-imports.js

# The benchmarks import from dist/, which knip traces back to src/.
unused: build
	$(BIN)/knip --no-progress --treat-config-hints-as-errors

breaking: node_modules/.package-lock.json release
	$(BIN)/buf breaking --against .tools/release

release:
	@scripts/build-release $(RELEASE)

bench: build nats-server release
	@for bench in $(or $(ONLY),$(basename $(notdir $(wildcard bench/*.js)))); do node bench/$$bench.js || status=1; done; exit $${status:-0}

image:
	$(DOCKER) build --file deploy/Dockerfile --tag $(IMAGE) $(ARGS) .

nats-server:
	@scripts/get-nats-server

test-tools:
	@scripts/get-test-tools

clean:
	rm -rf dist .tools

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --include=dev

dist/.built: node_modules/.package-lock.json $(SOURCES)
	rm -rf dist
	npm run --silent build
	@touch $@

# Every target needs only Go, unless its comment names more. Those print what they skip.
VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
ARCHIVES  ?= dist-archives

TAGS    := browser,docker,install,natsdebian,qemu
MODULES := . examples/own-model internal/kernel/gen test/duckdb tools
CHECK   := go test -count=1 -timeout=30m -v
LINTER  := go tool -modfile=$(CURDIR)/tools/go.mod staticcheck

.PHONY: build test lint race generated apidiff papers duckdb python browser docker natsdebian qemu install-check dist

build:
	CGO_ENABLED=0 go build -o forksweep ./cmd/forksweep

test:
	go test ./...

# Needs a C compiler, for test/duckdb.
lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	go build ./...
	for module in $(MODULES); do (cd $$module && go vet -tags $(TAGS) ./... && $(LINTER) -tags $(TAGS) ./...) || exit 1; done

# Needs a C compiler.
race:
	go test -race -short -timeout=30m ./...

# The committed assembly is what its generator writes.
generated:
	before=$$(cat internal/kernel/*_amd64.* | cksum); go generate ./internal/kernel && test "$$before" = "$$(cat internal/kernel/*_amd64.* | cksum)"

# The exported Go API is compatible with the release's. Needs git, and a clone that has that commit.
apidiff:
	go -C tools test ./apicheck
	go -C tools run ./apicheck '$(CURDIR)' d0298b06539ed2dec8ca333a9f8fb893eb6643b0

papers:
	go run ./cmd/forksweep reproduce --quick

# Needs a C compiler.
duckdb:
	cd test/duckdb && $(CHECK) ./...

# Needs python3 with pandas and pyarrow, and with polars.
python:
	$(CHECK) -run Python ./test/user

# Needs Chromium.
browser:
	$(CHECK) -tags browser -run Browser ./...

# Needs Docker with Compose.
docker:
	$(CHECK) -tags docker -run Compose ./test/cluster

# Needs nats-server 2.9.
natsdebian:
	$(CHECK) -tags natsdebian -run Debian ./test/cluster

# Needs qemu-user.
qemu:
	$(CHECK) -tags qemu -run QEMU ./model/all

# Needs git and tar.
install-check:
	$(CHECK) -tags install -run Install ./test/user

dist:
	go -C tools run ./archives '$(CURDIR)' '$(abspath $(ARCHIVES))' '$(VERSION)' $(PLATFORMS)

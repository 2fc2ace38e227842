# The private database of `make run` lives in DATA_DIR. With DATABASE_URL set, that database is used instead.
DATA_DIR  ?= .data
LISTEN    ?= 127.0.0.1:8080
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
VERSION   ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)

.PHONY: run test soak bench build postgres dist

run: build
	@[ -n "$$DATABASE_URL" ] || scripts/install-postgres
	@exec bin/locus serve --data-dir "$(DATA_DIR)" --listen "$(LISTEN)"

# The tests of the private database need Postgres's programs even with DATABASE_URL. Those of faults mostly wait,
# so more run at once than there may be cores.
test: postgres
	go test -parallel 6 $(TESTFLAGS) ./...

soak: postgres
	go run ./internal/cluster/soak

# The peers are Debian's: python3-scipy, python3-deap, python3-cvxopt, coinor-csdp and time.
bench: build
	/usr/bin/python3 -B bench/run.py bin/locus $(TYPES)
	go test ./solvers/internal/moment -run '^$$' -bench CSDP -benchtime 1x

build:
	CGO_ENABLED=0 go build -o bin/locus .

postgres:
	@scripts/install-postgres

dist:
	scripts/dist "$(VERSION)" $(PLATFORMS)

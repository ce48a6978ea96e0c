# make demo    builds the program and runs the quick-start workflow
# make build   leaves target/release/amphigas, built with MPI
# make wheel   leaves the Python package in target/wheels
# make check   formats the code, lints it and runs the unit tests
# make test    runs every check
# make book    leaves the manual in target/book
# make bench-peers  times a lattice-Boltzmann kernel beside ours
# make format  formats the code
# make validation, campaigns, kills, test-mpich, test-serial, test-slurm, test-network and
#              test-wheel are longer checks; docs/architecture.md lists them
#
# Each first installs the system packages that it lacks, so a machine needs only Rust.

BUILD_PACKAGES := build-essential pkg-config libhdf5-dev libopenmpi-dev openmpi-bin libclang-dev
TEST_PACKAGES := $(BUILD_PACKAGES) python3-venv chromium ffmpeg poppler-utils

AMPHIGAS := target/release/amphigas
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)
DEMO := runs/demo
VENV := target/venv
PYTHON_SOURCES = python/amphigas $(wildcard examples/*.py scripts/*.py)
WHEEL_TOOLS := target/wheel-tools
# With the same packages and features everywhere, Cargo builds each crate once.
EVERYTHING := --locked --workspace --features mpi
# Runs the targets that follow it at the same time, and prints each one's output in one piece.
SIDE_BY_SIDE = $(MAKE) --no-print-directory --jobs --output-sync=target

# rustup's folder is not on the PATH of every shell.
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: bench-peers book format demo build wheel check test test-rust test-python test-wheel kills test-mpich test-serial test-slurm test-network validation campaigns lint lint-rust lint-rest rust-tools build-packages test-packages
.DEFAULT_GOAL := build

demo: build
	$(AMPHIGAS) run workflows/demo.yaml --out $(DEMO) --fresh

build: build-packages
	cargo build --locked --release --features mpi --target-dir target

# CMake builds the wheel's HDF5. Zig links against the C library of RHEL 8, whatever this machine has.
wheel: $(WHEEL_TOOLS)/installed
	rm -rf target/wheels
	PATH="$(abspath $(WHEEL_TOOLS))/bin:$$PATH" \
		maturin build --release --zig --compatibility manylinux_2_28 --out target/wheels

check: format build-packages
	cargo clippy $(EVERYTHING) --all-targets -- --deny warnings
	cargo test $(EVERYTHING) --lib

# Much of the tests' time is spent waiting for processes and files, so other work goes on beside them.
test: test-packages rust-tools
	+$(SIDE_BY_SIDE) lint-rust $(VENV)/installed
	cargo test $(EVERYTHING) --no-run
	+$(SIDE_BY_SIDE) test-rust test-python lint-rest

test-rust: $(VENV)/installed
	cargo test $(EVERYTHING)

# This wheel takes the library as `cargo test` has built it, with MPI and the system's HDF5.
test-python: $(VENV)/installed
	rm -rf target/test-wheel
	PATH="$(abspath $(VENV))/bin:$$PATH" \
		maturin build --profile dev --features amphigas/mpi --compatibility linux --auditwheel skip --out target/test-wheel
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps target/test-wheel/*.whl
	AMPHIGAS_TEST_FEATURES=mpi $(VENV)/bin/python -m pytest

# The same tests, of the wheel that users get.
test-wheel: wheel $(VENV)/installed
	cargo test $(EVERYTHING) --no-run
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps target/wheels/*.whl
	$(VENV)/bin/python -m pytest

format: rust-tools
	cargo fmt --all

book: $(VENV)/installed
	@command -v mdbook >/dev/null || cargo install --locked mdbook --version ^0.5
	PATH="$(VENV)/bin:$$PATH" mdbook build

bench-peers: build test-packages
	@scripts/install-packages python3-dev
	python3 -m venv target/peers
	target/peers/bin/pip install --quiet --disable-pip-version-check 'lbmpy==2.0' py-cpuinfo
	OMP_NUM_THREADS=1 target/peers/bin/python scripts/bench_peers.py $(AMPHIGAS)

validation: build
	$(AMPHIGAS) validate --full --page target/validation.html > validation/results.txt

campaigns: build-packages
	cargo test $(EVERYTHING) --tests -- --ignored --show-output at_length whole_suite readings

kills: build-packages
	cargo test $(EVERYTHING) --test suite -- --ignored --nocapture run::kills

# Debian keeps Open MPI as the default `mpirun` when both are installed.
test-mpich: build-packages
	@scripts/install-packages mpich libmpich-dev
	MPICC=mpicc.mpich AMPHIGAS_TEST_MPIRUN=mpirun.mpich \
		cargo test --locked --features mpi --target-dir target/mpich --test suite run::mpi

test-serial: test-packages $(VENV)/installed
	cargo test --locked --test suite run::

# Debian starts the services that it installs. The test has its own, so new ones are turned off.
test-slurm: build
	@new=; for service in munge slurmctld slurmd; do [ -e /etc/init.d/$$service ] || new="$$new $$service"; done; \
	scripts/install-packages slurm-wlm munge libpmix-dev iproute2 procps python3 || exit; \
	for service in $$new; do \
		[ ! -e /etc/init.d/$$service ] || \
			$(AS_ROOT) sh -c "service $$service stop; update-rc.d $$service disable" || exit; \
	done
	python3 scripts/test_slurm.py $(AMPHIGAS)

test-network: build
	@scripts/install-packages iproute2
	scripts/test-network $(AMPHIGAS)

lint: lint-rust lint-rest

lint-rust: build-packages rust-tools
	cargo fmt --all --check
	cargo clippy $(EVERYTHING) --all-targets -- --deny warnings

# `cargo check` covers the build without MPI. It has no flag that denies warnings, so grep does.
lint-rest: $(VENV)/installed
	cargo check --locked --workspace 2> target/check.log || { cat target/check.log; false; }
	! grep -A 12 '^warning' target/check.log
	RUSTDOCFLAGS="--deny warnings" cargo doc $(EVERYTHING) --no-deps --document-private-items
	$(VENV)/bin/python scripts/notices.py | diff - LICENSE-THIRD-PARTY
	$(VENV)/bin/ruff check --cache-dir target/ruff .
	$(VENV)/bin/ruff format --check --cache-dir target/ruff .
	$(VENV)/bin/mypy --strict --ignore-missing-imports --cache-dir target/mypy $(PYTHON_SOURCES)

rust-tools:
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy

build-packages:
	@scripts/install-packages $(BUILD_PACKAGES)
	@scripts/follow-mpi target

test-packages:
	@scripts/install-packages $(TEST_PACKAGES)
	@scripts/follow-mpi target

# The tests read the program's files with the libraries that users have.
$(VENV)/installed: tests/requirements.txt | test-packages
	python3 -m venv --clear $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile --requirement $<
	touch $@

$(WHEEL_TOOLS)/installed:
	@scripts/install-packages build-essential python3-venv
	python3 -m venv --clear $(WHEEL_TOOLS)
	$(WHEEL_TOOLS)/bin/pip install --quiet --disable-pip-version-check --no-compile 'maturin[zig]>=1.9.4,<2' 'cmake>=3.26'
	touch $@

# The front door. README.md lists the targets, and docs/installing.md the variables.

CARGO ?= cargo
RUSTC ?= rustc
FILE  ?= README.md
# A Rust target triple, to cross-compile.
RUST_TARGET  ?=
BUILD_SHARED ?= yes
BUILD_STATIC ?= yes

STRICT := -O2 -Wall -Wextra -Werror

export CARGO
override CARGO_TARGET_DIR := $(abspath $(or $(CARGO_TARGET_DIR),target))
export CARGO_TARGET_DIR
OUT       := $(CARGO_TARGET_DIR)
REFERENCE := $(OUT)/reference
DRIVER    := $(OUT)/driver$(if $(filter Windows_NT,$(OS)),.exe)

# Cargo takes the name of a linker, and no options with it.
LINKER := $(if $(filter command,$(origin CC)),$(if $(word 2,$(CC)),,$(CC)))
# Leaves the libraries in $(OUT)/lib.
build_libraries = "$(DRIVER)" "$(OUT)/lib" RUST_TARGET="$(RUST_TARGET)" BUILD_SHARED="$(BUILD_SHARED)" LINKER="$(LINKER)"

.PHONY: all driver install uninstall dist demo headers reference test-libraries test test-long test-clients test-cross \
        test-deb bench fuzz deb clean

all: driver
	$(build_libraries)

# Not a rule for the file, since its path may have a space.
driver:
	@mkdir -p "$(OUT)"
	@[ -f "$(DRIVER)" ] && [ -z "$$(find build/driver -newer "$(DRIVER)")" ] || \
	    $(RUSTC) --edition 2024 build/driver/main.rs -o "$(DRIVER)"

include build/install.mk

dist:
	build/scripts/dist "$(OUT)/dist"

demo: all
	$(CC) $(STRICT) -Iinclude examples/roundtrip.c -L"$(OUT)/lib" -Wl,-rpath,"$(OUT)/lib" -llz4 -ldl -o "$(OUT)/roundtrip"
	"$(OUT)/roundtrip" "$(FILE)"

headers:
	WRITE_HEADERS=1 $(CARGO) test --locked --test headers

# liblz4 1.10.0 as a shared object of its own, bound to itself, for the tests and the benchmark.
build_reference = [ -f "$(REFERENCE)/liblz4.so.1" ] || $(CARGO) test --locked --test reference library
reference:
	@$(build_reference)

# The release build, and both CPU paths with all assertions left in. Each takes one core, so the reference and the
# tests compile beside them.
test-libraries: driver
	{ $(build_reference); } && $(CARGO) test --locked --no-run & tests=$$!; \
	$(build_libraries) && \
	$(CARGO) build --profile checked --locked && \
	$(CARGO) build --profile checked --locked --features portable --target-dir "$(OUT)/portable"; \
	status=$$?; wait $$tests && exit $$status

test: test-libraries
	$(CARGO) test --locked
	ctests/run

test-long: test-libraries
	$(CARGO) test --locked --test suite -- --ignored --test-threads 1
	ctests/run long

test-clients: all
	ctests/clients

test-cross: all
	ctests/cross

test-deb: deb
	ctests/debian-swap

# CORPUS=files or folders, CASES=c1,d9,..., FEATURES=portable, CHART=file.svg, SIZE_CHART=file.svg
bench: reference
	$(CARGO) build --release --locked --features "$(FEATURES)" --target-dir "$(OUT)/bench"
	CASES="$(CASES)" CHART="$(CHART)" SIZE_CHART="$(SIZE_CHART)" $(CARGO) bench --locked --bench versus -- \
	    "$(REFERENCE)/liblz4.so.1" "$(OUT)/bench/release/liblz4.so" $(CORPUS)

# TARGETS=names from docs/safety.md, SECONDS_EACH=600, FEATURES=portable, SANITIZER=address
fuzz: reference
	FEATURES="$(FEATURES)" fuzz/run $(or $(SECONDS_EACH),600) $(TARGETS)

deb:
	build/scripts/build-deb "$(OUT)/deb"

clean:
	$(CARGO) clean

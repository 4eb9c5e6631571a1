# The front door. README.md lists the targets, and docs/installing.md the variables.

CARGO ?= cargo
RUSTC ?= rustc
FILE  ?= README.md
# A Rust target triple, to cross-compile.
RUST_TARGET  ?= $(filter-out host-tuple,$(CARGO_BUILD_TARGET))
BUILD_SHARED ?= yes
BUILD_STATIC ?= yes
# It would move what the tests build to another folder.
unexport CARGO_BUILD_TARGET

# The release of liblz4 that the library stands in for, which names the files.
ifeq ($(or $(LZ4_INTERFACE),1.10),1.10)
  VERSION := 1.10.0
else ifneq ($(LZ4_INTERFACE),1.11)
  $(error LZ4_INTERFACE is $(LZ4_INTERFACE), and must be 1.10 or 1.11)
else ifneq ($(filter test test-libraries test-long test-cross headers,$(MAKECMDGOALS)),)
  $(error make $(MAKECMDGOALS) chooses the interfaces itself: leave out LZ4_INTERFACE)
else
  VERSION := 1.11.1
endif

ifneq ($(findstring memory,$(filter -fsanitize=%,$(CFLAGS))),)
  ifeq ($(findstring sanitizer=memory,$(RUSTFLAGS)),)
    $(warning CFLAGS do not instrument liblz4-rs, so MemorySanitizer will make false reports: see docs/installing.md)
  endif
endif

STRICT := -O2 -Wall -Wextra -Werror

export CARGO
override CARGO_TARGET_DIR := $(abspath $(or $(CARGO_TARGET_DIR),target))
export CARGO_TARGET_DIR
OUT       := $(CARGO_TARGET_DIR)
REFERENCE := $(OUT)/reference
DRIVER    := $(OUT)/driver$(if $(filter Windows_NT,$(OS)),.exe)

# Cargo takes the name of a linker, and no options with it.
LINKER := $(if $(filter command,$(origin CC)),$(if $(word 2,$(CC)),,$(CC)))
# Leaves the libraries in $(OUT)/lib, and their headers in $(OUT)/include.
build_libraries = "$(DRIVER)" "$(OUT)/lib" HEADER_FOLDER="$(OUT)/include" RUST_TARGET="$(RUST_TARGET)" \
    BUILD_SHARED="$(BUILD_SHARED)" LINKER="$(LINKER)"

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
	$(CC) $(STRICT) -I"$(OUT)/include" examples/roundtrip.c -L"$(OUT)/lib" -Wl,-rpath,"$(OUT)/lib" -llz4 -ldl -o "$(OUT)/roundtrip"
	"$(OUT)/roundtrip" "$(FILE)"

headers:
	WRITE_HEADERS=1 $(CARGO) test --locked --test headers

# liblz4 1.10.0 as a shared object of its own, bound to itself, for the tests and the benchmark.
build_reference = [ -f "$(REFERENCE)/liblz4.so.1" ] || $(CARGO) test --locked --test reference library
reference:
	@$(build_reference)

# The release build, and with all assertions left in, both CPU paths and the other interface. Each takes one core, so
# they compile in two rows.
build_checked = $(CARGO) build --profile checked --locked
test-libraries: driver
	{ { $(build_reference); } && $(CARGO) test --locked --no-run && \
	    LZ4_INTERFACE=1.11 $(build_checked) --target-dir "$(OUT)/interface-1.11"; } & row=$$!; \
	$(build_libraries) && $(build_checked) && $(build_checked) --features portable --target-dir "$(OUT)/portable"; \
	status=$$?; wait $$row && exit $$status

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
bench: driver reference
	"$(DRIVER)" "$(OUT)/bench/lib" CARGO_TARGET_DIR="$(OUT)/bench" LZ4_FEATURES="$(FEATURES)"
	CASES="$(CASES)" CHART="$(CHART)" SIZE_CHART="$(SIZE_CHART)" $(CARGO) bench --locked --bench versus -- \
	    "$(REFERENCE)/liblz4.so.1" "$(OUT)/bench/lib/liblz4.so" $(CORPUS)

# TARGETS=names from docs/safety.md, SECONDS_EACH=600, FEATURES=portable, SANITIZER=address
fuzz: reference
	FEATURES="$(FEATURES)" fuzz/run $(or $(SECONDS_EACH),600) $(TARGETS)

deb:
	build/scripts/build-deb "$(OUT)/deb"

clean:
	$(CARGO) clean

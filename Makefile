# The front door. README.md lists the targets.

PREFIX     ?= /usr/local
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO      ?= cargo
# A Rust target triple, to cross-compile.
RUST_TARGET ?=
FILE       ?= README.md

# The version of the liblz4 interface, which names the files.
VERSION := 1.10.0
HEADERS := $(notdir $(wildcard include/*.h))
STRICT  := -O2 -Wall -Wextra -Werror

export CARGO
override CARGO_TARGET_DIR := $(abspath $(or $(CARGO_TARGET_DIR),target))
export CARGO_TARGET_DIR
OUT       := $(CARGO_TARGET_DIR)
BUILT     := $(OUT)/$(if $(RUST_TARGET),$(RUST_TARGET)/)release
REFERENCE := $(OUT)/reference

# A LIBDIR or INCLUDEDIR that is not absolute is taken to be under PREFIX.
absolute   = $(if $(filter /%,$(firstword $1)),$1,$(PREFIX)/$1)
libdir     = $(call absolute,$(LIBDIR))
includedir = $(call absolute,$(INCLUDEDIR))
configure  = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(libdir)|' -e 's|@INCLUDEDIR@|$(includedir)|' \
                 -e 's|@VERSION@|$(VERSION)|' $1 >"$(DESTDIR)$2" && chmod 644 "$(DESTDIR)$2"

.PHONY: all install uninstall demo headers reference test-libraries test test-long test-clients test-cross \
        test-deb bench fuzz deb clean

# Leaves liblz4.so, its soname link and the sealed liblz4.a in $(OUT)/lib.
all:
	$(CARGO) build --release --locked $(if $(RUST_TARGET),--target $(RUST_TARGET))
	@mkdir -p "$(OUT)/lib"
	@cmp -s "$(BUILT)/liblz4.so" "$(OUT)/lib/liblz4.so.1" || install "$(BUILT)/liblz4.so" "$(OUT)/lib/liblz4.so.1"
	@ln -sf liblz4.so.1 "$(OUT)/lib/liblz4.so"
	@build/scripts/seal-archive "$(BUILT)/liblz4.a" "$(OUT)/lib/liblz4.a"

install: all
	install -d "$(DESTDIR)$(libdir)/pkgconfig" "$(DESTDIR)$(libdir)/cmake/lz4" "$(DESTDIR)$(includedir)"
	install -m 755 "$(OUT)/lib/liblz4.so.1" "$(DESTDIR)$(libdir)/liblz4.so.$(VERSION)"
	ln -sf liblz4.so.$(VERSION) "$(DESTDIR)$(libdir)/liblz4.so.1"
	ln -sf liblz4.so.$(VERSION) "$(DESTDIR)$(libdir)/liblz4.so"
	install -m 644 "$(OUT)/lib/liblz4.a" "$(DESTDIR)$(libdir)"
	install -m 644 $(HEADERS:%=include/%) "$(DESTDIR)$(includedir)"
	$(call configure,pkgconfig/liblz4.pc.in,$(libdir)/pkgconfig/liblz4.pc)
	$(call configure,build/cmake/lz4Config.cmake.in,$(libdir)/cmake/lz4/lz4Config.cmake)
	$(call configure,build/cmake/lz4ConfigVersion.cmake.in,$(libdir)/cmake/lz4/lz4ConfigVersion.cmake)

uninstall:
	rm -f $(foreach file,liblz4.so.$(VERSION) liblz4.so.1 liblz4.so liblz4.a pkgconfig/liblz4.pc \
	    cmake/lz4/lz4Config.cmake cmake/lz4/lz4ConfigVersion.cmake,"$(DESTDIR)$(libdir)/$(file)")
	rm -f $(HEADERS:%="$(DESTDIR)$(includedir)/%")
	[ ! -d "$(DESTDIR)$(libdir)/cmake/lz4" ] || rmdir --ignore-fail-on-non-empty "$(DESTDIR)$(libdir)/cmake/lz4"

demo: all
	$(CC) $(STRICT) -Iinclude examples/roundtrip.c -L"$(OUT)/lib" -Wl,-rpath,"$(OUT)/lib" -llz4 -ldl -o "$(OUT)/roundtrip"
	"$(OUT)/roundtrip" "$(FILE)"

headers:
	WRITE_HEADERS=1 $(CARGO) test --locked --test headers

# liblz4 1.10.0 as a shared object of its own, bound to itself, for the tests and the benchmark.
reference:
	@[ -f "$(REFERENCE)/liblz4.so.1" ] || { mkdir -p "$(REFERENCE)" && source=$$(build/scripts/reference-dir) && \
	    echo "Building the reference" && \
	    $(CC) -O3 -shared -fPIC -DXXH_NAMESPACE=LZ4_ -Wl,-Bsymbolic "$$source"/lib/*.c -o "$(REFERENCE)/liblz4.so.1"; }

# The release build, and both CPU paths with all assertions left in.
test-libraries: all reference
	$(CARGO) build --profile checked --locked
	$(CARGO) build --profile checked --locked --features portable --target-dir "$(OUT)/portable"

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

# CORPUS=files or folders, CASES=c1,d9,..., FEATURES=portable, CHART=file.svg
bench: reference
	$(CARGO) build --release --locked --features "$(FEATURES)" --target-dir "$(OUT)/bench"
	CASES="$(CASES)" CHART="$(CHART)" $(CARGO) bench --locked --bench versus -- \
	    "$(REFERENCE)/liblz4.so.1" "$(OUT)/bench/release/liblz4.so" $(CORPUS)

# TARGETS=names from tests/support/scenarios, SECONDS_EACH=600, FEATURES=portable
fuzz: reference
	FEATURES="$(FEATURES)" fuzz/run $(or $(SECONDS_EACH),600) $(TARGETS)

deb:
	build/scripts/build-deb "$(OUT)/deb"

clean:
	$(CARGO) clean

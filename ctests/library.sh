# shellcheck shell=bash
# The shared object, the headers and the installation.

# The reference, built as the tests build it, also exports some internal functions.
exports_are_the_promised_ones() {
    nm -D --defined-only "$LIB/liblz4.so.1" | awk '{ print $3 }' | LC_ALL=C sort >exported
    awk '/^ LZ4/ { sub(/@.*/, "", $1); print $1 }' "$ROOT/debian/liblz4-rs1.symbols" | LC_ALL=C sort | diff - exported
    nm -D --defined-only "$OUT/reference/liblz4.so.1" | awk '$3 ~ /^LZ4/ && $3 !~ /XXH|_internal$|usingDictOnce|searchExtDict/ { print $3 }' |
        LC_ALL=C sort | LC_ALL=C comm -23 - exported >missing
    [ ! -s missing ] || fail "missing: $(cat missing)"
}

shared_object_is_fit_for_a_distribution() {
    readelf -d -l -W "$LIB/liblz4.so.1" >elf
    grep -F 'soname: [liblz4.so.1]' elf
    [ "$(grep NEEDED elf | grep -o '\[.*\]')" = '[libc.so.6]' ]
    grep GNU_RELRO elf
    grep BIND_NOW elf
    grep -E 'GNU_STACK.* RW ' elf
    strip -o stripped "$LIB/liblz4.so.1"
    [ "$(wc -c <stripped)" -le 400000 ]
}

# headers_compile COMPILER OPTION...
headers_compile() {
    local header
    need "$1"
    for header in "$ROOT"/include/*.h; do
        printf '#include "%s"\nint declared;\n' "$header" | "$@" "${STRICT[@]}" -pedantic -fsyntax-only -
    done
    "$@" "${STRICT[@]}" -pedantic -I"$ROOT/include" "$ROOT/ctests/programs/sections.c" -x none -L"$LIB" -llz4 -o sections
    on_ours ./sections
}

old_names_warn() {
    printf '#include "lz4hc.h"\nint f(void) { return LZ4_compressHC(0, 0, 0); }\n' >old.c
    if "$CC" "${STRICT[@]}" -I"$ROOT/include" -c old.c 2>warning; then fail "no warning"; fi
    grep 'use LZ4_compress_HC()' warning
    "$CC" "${STRICT[@]}" -I"$ROOT/include" -DLZ4_DISABLE_DEPRECATE_WARNINGS -c old.c
}

layouts_and_macros_match_the_reference() {
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/layout.c" -o ours
    "$CC" "${STRICT[@]}" -I"$SOURCE/lib" "$ROOT/ctests/programs/layout.c" -o theirs
    diff <(./theirs) <(./ours)
}

all_headers() {
    printf '#define %s\n' LZ4_HC_STATIC_LINKING_ONLY LZ4_DISABLE_DEPRECATE_WARNINGS
    printf '#include "%s"\n' lz4.h lz4hc.h lz4file.h
}

# A declaration of the reference's that differs from ours is a compile error after ours.
signatures_and_macro_names_match_the_reference() {
    all_headers | "$CC" -I"$SOURCE/lib" -x c -fsyntax-only -aux-info declared - || skip "$CC has no -aux-info"
    { all_headers; grep -E ' \**LZ4F?_[A-Za-z0-9_]* \(' declared; } >both.c
    [ "$(wc -l <both.c)" -gt 100 ]
    "$CC" "${STRICT[@]}" -I"$ROOT/include" -c both.c
    macros() { all_headers | "$CC" -I"$1" -x c -E -dM - | grep -o -E '^#define LZ4[A-Za-z0-9_]*' | sort; }
    comm -23 <(macros "$SOURCE/lib") <(macros "$ROOT/include") | { grep -v LZ4_H_98237428734687 || true; } >missing
    [ ! -s missing ] || fail "missing: $(cat missing)"
}

install_and_uninstall() {
    make -s -C "$ROOT" install DESTDIR="$PWD/stage" PREFIX=/opt/x LIBDIR=/opt/x/lib64
    (cd stage/opt/x && ls lib64/liblz4.{a,so,so.1,so.1.10.0} lib64/cmake/lz4/lz4Config.cmake include/lz4{,hc,frame,rs}.h)
    grep -x 'libdir=/opt/x/lib64' stage/opt/x/lib64/pkgconfig/liblz4.pc
    make -s -C "$ROOT" uninstall DESTDIR="$PWD/stage" PREFIX=/opt/x LIBDIR=/opt/x/lib64
    [ -z "$(find stage ! -type d)" ]
}

install_for_consumers() {
    make -s -C "$ROOT" install PREFIX="$WORK/prefix"
    "$CC" "${STRICT[@]}" -I"$WORK/prefix/include" "$ROOT/examples/lz4pipe.c" "$WORK/prefix/lib/liblz4.a" -o "$WORK/lz4pipe"
}

# consumer_through_pkg_config COMPILER OPTION...
consumer_through_pkg_config() {
    local shared static
    need pkg-config "$1"
    export PKG_CONFIG_LIBDIR=$WORK/prefix/lib/pkgconfig
    read -r -a shared < <(pkg-config --cflags --libs liblz4)
    read -r -a static < <(pkg-config --cflags --libs --static liblz4)
    "$@" "${STRICT[@]}" "$ROOT/ctests/consumer/consumer.c" "${shared[@]}" -o shared
    "$@" "${STRICT[@]}" "$ROOT/ctests/consumer/consumer.c" -static "${static[@]}" -o static
    LD_LIBRARY_PATH=$WORK/prefix/lib ./shared
    ./static
}

consumers_through_cmake() {
    local program
    need cmake c++
    cp -R "$ROOT/ctests/consumer" .
    cmake -S consumer -B build -DCMAKE_PREFIX_PATH="$WORK/prefix"
    cmake --build build
    for program in build/{c,cpp}_lz4{,_shared,_static}; do "$program"; done
    if readelf -d build/c_lz4_static | grep liblz4; then fail "the static target links the shared object"; fi
}

archive_links_beside_another_rust_archive() {
    echo '#[unsafe(no_mangle)] extern "C" fn other() -> usize { format!("{}", 42).len() }' >other.rs
    rustc --edition 2024 --crate-type staticlib other.rs
    "$CC" -I"$WORK/prefix/include" "$ROOT/ctests/consumer/consumer.c" -Wl,--undefined=other \
        "$WORK/prefix/lib/liblz4.a" libother.a -o ours_first
    "$CC" -I"$WORK/prefix/include" "$ROOT/ctests/consumer/consumer.c" -Wl,--undefined=other \
        libother.a "$WORK/prefix/lib/liblz4.a" -o ours_last
    ./ours_first
    ./ours_last
}

# From the unpacked crate and vendored dependencies, in two folders.
offline_builds_are_identical() {
    local folder
    (cd "$ROOT" && cargo package --locked --allow-dirty --no-verify --target-dir "$OLDPWD/packaged")
    for folder in one other/place; do
        mkdir -p "$folder/.cargo"
        tar -x -f packaged/package/*.crate -C "$folder" --strip-components 1
        (cd "$folder" && cargo vendor --locked --respect-source-config >config && mv config .cargo/config.toml)
        CARGO_NET_OFFLINE=true CARGO_HOME=$PWD/empty CARGO_TARGET_DIR='' make -s -C "$folder" install DESTDIR="$PWD/$folder/stage"
    done
    diff -r one/stage other/place/stage
}

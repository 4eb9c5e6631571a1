# shellcheck shell=bash
# The shared object and the headers.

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
    [ "$(wc -c <stripped)" -le 480000 ]
}

# Stable Rust makes no landing pads, so a mark for indirect branch tracking would be false.
libraries_are_marked_for_shadow_stacks() {
    [ "$(uname -m)" = x86_64 ] || skip "shadow stacks are marked on x86-64 only"
    marked_with 'x86 feature: SHSTK' "$LIB"
    trace_control_flow "$LIB" | grep '^0 of .* returns strayed'
}

# Of the direct jumps, which are those that LLVM pads. By chance one in eight would touch a boundary.
jumps_avoid_32_byte_boundaries() {
    local library
    [ "$(uname -m)" = x86_64 ] || skip "only x86-64 needs it"
    "$CC" -shared -Wl,--whole-archive "$LIB/liblz4.a" -Wl,--no-whole-archive -pthread -o from_archive.so
    for library in "$LIB/liblz4.so.1" from_archive.so; do
        objdump -d -j .text --insn-width=16 "$library" | awk -F '\t' '
            function digit(place) { return index("0123456789abcdef", substr($1, length($1) - place, 1)) - 1 }
            /^[0-9a-f]+ </ { is_ours = /lz4|LZ4/ }
            is_ours && $3 ~ /^j[a-z]+ +[0-9a-f]+ / { jumps++; bad += digit(2) % 2 * 16 + digit(1) + split($2, bytes, " ") >= 32 }
            END { print bad " of " jumps " jumps touch a boundary"; exit bad > 0 || jumps < 1000 }'
    done
}

# Ceph wants white space after the number, and MariaDB collects every number in the line.
version_lines_suit_build_scripts() {
    grep -E '^#define[[:blank:]]+LZ4_VERSION_(MAJOR|MINOR|RELEASE)[[:blank:]]+[0-9]+[[:blank:]]+' "$ROOT/include/lz4.h" >lines
    [ "$(cut -d _ -f 3- lines | grep -o -E '[0-9]+' | paste -s -d .)" = 1.10.0 ]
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

# shellcheck shell=bash
# What a program gets from liblz4.a.

# decoder_stays_small BLOCK|FRAME
decoder_stays_small() {
    local growth program=("$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/decode_only.c")
    "${program[@]}" -o bare
    "${program[@]}" -D"$1" "$LIB/liblz4.a" -o decoder
    case $1 in
        BLOCK) "$WORK/lz4pipe" -l <"$ROOT/README.md" | tail -c +9 ;;
        FRAME) "$WORK/lz4pipe" <"$ROOT/README.md" ;;
    esac | ./decoder | cmp - "$ROOT/README.md"
    growth=$(($(wc -c <decoder) - $(wc -c <bare)))
    [ "$growth" -le 110000 ] || fail "the program grows by $growth bytes"
}

# archive_links_beside FILE...: of the reference's lib/. Our frames must not change with them.
archive_links_beside() {
    local name
    if nm -u "$LIB/liblz4.a" | grep ' LZ4'; then fail "a member calls an export, which may be the program's own"; fi
    for name; do "$CC" -O0 -c "$SOURCE/lib/$name"; done
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/encodings.c" ./*.o "$LIB/liblz4.a" -o encodings
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/examples/lz4pipe.c" ./*.o "$LIB/liblz4.a" -o lz4pipe
    head -c 30000 "$BASH" | ./encodings >/dev/null
    for name in -1 -9; do ./lz4pipe $name <"$BASH" | cmp - <("$WORK/lz4pipe" $name <"$BASH"); done
    ./lz4pipe <"$BASH" >packed
    ./lz4pipe -d <packed | cmp - "$BASH"
}

archive_has_every_export() {
    "$CC" -shared -Wl,-z,defs,--whole-archive "$LIB/liblz4.a" -Wl,--no-whole-archive -pthread -o whole.so
    diff <(nm -D --defined-only -j "$LIB/liblz4.so.1") <(nm -D --defined-only -j whole.so)
}

# An allocator runs deep inside the library, and the way back from it leads through several members.
archive_keeps_unwind_tables() {
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/backtrace.c" "$LIB/liblz4.a" -o backtrace
    ./backtrace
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

rust_program_links_the_archive() {
    rustc --edition 2024 "$ROOT/ctests/consumer/consumer.rs" -L native="$WORK/prefix/lib" -l static=lz4
    ./consumer
}

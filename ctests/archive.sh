# shellcheck shell=bash
# What a program gets from liblz4.a.

# decoder_stays_small BLOCK|FRAME
decoder_stays_small() {
    local growth program=("$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/decode_only.c" "-Wl,--gc-sections")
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
    readelf -r -W "$LIB/liblz4.a" >relocations
    if grep ' LZ4' relocations; then fail "the library calls an export, which may be the program's own"; fi
    for name; do "$CC" -O0 -c "$SOURCE/lib/$name"; done
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/encodings.c" ./*.o "$LIB/liblz4.a" -o encodings
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/examples/lz4pipe.c" ./*.o "$LIB/liblz4.a" -o lz4pipe
    head -c 30000 "$BASH" | ./encodings >/dev/null
    for name in -1 -9; do ./lz4pipe $name <"$BASH" | cmp - <("$WORK/lz4pipe" $name <"$BASH"); done
    ./lz4pipe <"$BASH" >packed
    ./lz4pipe -d <packed | cmp - "$BASH"
}

# one_library_answers COMMAND...: it succeeds, and the dynamic linker binds all LZ4 functions to one file.
one_library_answers() {
    LD_DEBUG=bindings LD_DEBUG_OUTPUT=bindings "$@"
    sed -n '/LZ4_XXH/d; s/.* to \(.*\) \[0\]: normal symbol .LZ4.*/\1/p' bindings.* | sort -u >answered
    [ "$(wc -l <answered)" = 1 ] || fail "the functions came from: $(cat answered)"
    rm bindings.*
}

# archive_beside_a_shared_liblz4 LINKER system|reference: ELF lets a program's functions override the shared ones.
archive_beside_a_shared_liblz4() {
    local kind name option shared=$OUT/reference/liblz4.so.1 linker=-fuse-ld=$1
    need "ld.$1"
    [ "$2" = reference ] || shared=$("$CC" -print-file-name=liblz4.so.1)
    [ -f "$shared" ] || skip "the system has no liblz4.so.1"
    for kind in BLOCKS HC_STREAMS FRAMES; do
        for name in library plugin; do
            "$CC" "${STRICT[@]}" -I"$ROOT/include" -shared -fPIC -D$kind -DUSE=use_$name "$ROOT/ctests/programs/mixed_user.c" \
                "$shared" -Wl,-rpath,"${shared%/*}" -o "$name-$kind.so"
        done
    done
    "$CC" "${STRICT[@]}" -I"$ROOT/include" -c "$ROOT/ctests/programs/mixed_main.c"
    link() { "$CC" "$linker" mixed_main.o "$LIB/liblz4.a" "./library-$kind.so" "-Wl,$1" -pthread -ldl; }

    for kind in BLOCKS HC_STREAMS FRAMES; do
        for option in --{no-,}gc-sections; do
            link "$option"
            one_library_answers ./a.out
        done
        # A linker cannot know what a plugin will call. docs/installing.md gives these two ways out.
        for option in --exclude-libs,liblz4.a --export-dynamic; do
            link "$option"
            for name in ./plugin-*.so; do one_library_answers ./a.out "$name"; done
        done
    done
}

# later_archives_find_the_rest LINKER: a linker does not go back for what only a later archive calls.
later_archives_find_the_rest() {
    need "ld.$1"
    "$CC" "${STRICT[@]}" -I"$ROOT/include" -DBLOCKS -DUSE=use_library -c "$ROOT"/ctests/programs/mixed_{main,user}.c
    ar r libuser.a mixed_user.o
    "$CC" -fuse-ld="$1" mixed_main.o "$LIB/liblz4.a" libuser.a -pthread -ldl
    ./a.out
}

archive_has_every_export() {
    "$CC" -shared -Wl,-z,defs,--whole-archive "$LIB/liblz4.a" -Wl,--no-whole-archive -pthread -o whole.so
    diff <(nm -D --defined-only -j "$LIB/liblz4.so.1") <(nm -D --defined-only -j whole.so)
}

# An allocator runs deep inside the library, and the way back from it leads through several functions.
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

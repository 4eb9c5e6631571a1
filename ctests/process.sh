# shellcheck shell=bash
# What the library leaves in the process that calls it.

# The programs are chosen to reach every loop, through each header's functions.
calls_leave_the_upper_halves_clear() {
    local name options
    [ "$(uname -m)" = x86_64 ] || skip "only x86-64 has them"
    nm -D --defined-only -j "$LIB/liblz4.so.1" | sed 's/.*/EXPORT(&)/' >exports.h
    "$CC" "${STRICT[@]}" -I. -shared -fPIC "$ROOT/ctests/programs/upper_halves.c" -ldl -o watcher.so
    for name in ctests/programs/encodings examples/lz4{pipe,range}; do
        "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/$name.c" -L"$LIB" -llz4 -o "${name##*/}"
    done
    for name in tests/{fuzzer,frametest,fullbench} examples/{fileCompress,blockStreaming_doubleBuffer}; do
        reference_cc ours "./${name#*/}" -O0 "$SOURCE/$name.c" "$SOURCE/tests/datagen.c" "$SOURCE/programs/lorem.c"
    done
    watched() { LD_LIBRARY_PATH=$LIB LD_PRELOAD=$PWD/watcher.so "$@"; }

    cat "$ROOT"/include/*.h >text
    head -c 100000 "$BASH" >code
    for name in text code; do watched ./encodings <$name >/dev/null; done
    for options in -1 -l -s; do
        watched ./lz4pipe $options <"$BASH" >packed
        watched ./lz4pipe -d <packed >/dev/null
        watched ./lz4range packed 70000 9000 >/dev/null
    done
    for name in fileCompress blockStreaming_doubleBuffer; do watched ./$name text; done
    watched ./fullbench --no-prompt -i0 -B4 text
    watched ./fuzzer --no-prompt -s1 -i20
    watched ./frametest --no-prompt -s1 -i20
    for name in LZ4_compress_{fast,HC}{,_continue} LZ4_decompress_{fast,safe{,_partial,_continue,_usingDict}} LZ4_loadDict{,HC} \
        LZ4F_{compress{Frame,Update,End},createCDict,decompress,read,write} LZ4RS_{read,write,readRange,{measure,decode}Block}; do
        grep -x "$name" called
    done
}

# first_calls_do_not_race helgrind|drd
first_calls_do_not_race() {
    local library
    need valgrind
    for library in "$LIB"/liblz4.{a,so}; do
        "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/first_calls.c" "$library" -pthread
        LD_LIBRARY_PATH=$LIB valgrind -q --tool="$1" --error-exitcode=9 ./a.out
    done
}

# The kernel's view of the CPU is the judge.
constructors_get_the_cpus_path() {
    local library flag path=avx2
    [ "$(uname -sm)" = 'Linux x86_64' ] || skip "only x86-64 chooses a path, and only Linux lists the CPU's features"
    for flag in avx2 bmi1 bmi2 abm; do grep -q -w $flag /proc/cpuinfo || path=portable; done
    for library in "$LIB"/liblz4.{a,so}; do
        "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/ctests/programs/first_calls.c" "$library" -pthread
        [ "$(LD_LIBRARY_PATH=$LIB ./a.out)" = $path ]
    done
}

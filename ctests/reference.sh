# shellcheck shell=bash
# The reference's own programs, compiled unmodified and run on our shared object.

SOURCE=$("$ROOT/build/scripts/reference-dir")
# tests/reference.rs runs fuzzer and frametest.
TEST_PROGRAMS=(fullbench roundTripTest checkFrame abiTest decompress-partial decompress-partial-usingDict)

# reference_cc HEADERS OUTPUT SOURCE...: HEADERS is "ours" or "theirs". Of its lib/, only xxhash is
# compiled in, and only xxhash.h can be included beside our headers.
reference_cc() {
    local headers=$ROOT/include output=$2
    [ "$1" = ours ] || headers=$SOURCE/lib
    shift 2
    mkdir -p "$(dirname "$output")" "$WORK/xxhash"
    ln -sf "$SOURCE/lib/xxhash.h" "$WORK/xxhash"
    "$CC" -O1 -w -I"$headers" -I"$WORK/xxhash" -I"$SOURCE/programs" -I"$SOURCE/tests" "$@" "$SOURCE/lib/xxhash.c" \
        -L"$LIB" -llz4 -o "$output"
}

# build_programs HEADERS [NAME...]: the names are further test programs.
build_programs() {
    local name example
    for name in "${TEST_PROGRAMS[@]}" "${@:2}"; do
        reference_cc "$1" "$WORK/$1/$name" "$SOURCE/tests/$name.c" "$SOURCE/tests/datagen.c" "$SOURCE/programs/lorem.c"
    done
    for example in "$SOURCE"/examples/*.c; do
        reference_cc "$1" "$WORK/$1/$(basename "$example" .c)" "$example"
    done
}

build_lz4_program() {
    local name
    reference_cc ours "$WORK/bin/lz4" -DLZ4IO_MULTITHREAD "$SOURCE"/programs/*.c -pthread
    "$CC" -O2 -w -I"$ROOT/include" -I"$SOURCE/programs" "$SOURCE"/tests/{datagen,datagencli,loremOut}.c "$SOURCE/programs/lorem.c" \
        -o "$WORK/bin/datagen"
    for name in lz4c lz4cat unlz4; do ln -s lz4 "$WORK/bin/$name"; done
    on_ours "$WORK/bin/lz4" -c "$ROOT/README.md" >/dev/null
}

# program HEADERS NAME ARGUMENT...
program() {
    on_ours "$WORK/$1/$2" "${@:3}"
}

test_programs() {
    cp "$LIB/liblz4.so.1" sample
    program "$1" roundTripTest sample
    program "$1" roundTripTest -12 sample
    program "$1" abiTest sample
    program "$1" decompress-partial
    program "$1" decompress-partial-usingDict
    program "$1" fullbench --no-prompt -i0 sample
    on_ours "$WORK/bin/lz4" -B5 sample sample.lz4
    program "$1" checkFrame -B262144 -b5 sample.lz4
}

# Several report a mismatch only in what they print.
examples() {
    local name
    cat "$ROOT"/include/*.h >text
    program "$1" print_version | grep 11000
    program "$1" simple_buffer
    program "$1" bench_functions 100
    for name in blockStreaming_doubleBuffer blockStreaming_ringBuffer streamingHC_ringBuffer blockStreaming_lineByLine; do
        program "$1" "$name" text | grep -i -E 'verify *: *OK'
    done
    program "$1" dictionaryRandomAccess text text 1100 1400 | grep -i -E 'verify *: *OK'
    for name in frameCompress fileCompress; do
        rm -f text.lz4*
        program "$1" "$name" text | grep -i -E 'verify *: *OK'
    done
}

lz4_script() {
    ln -s "$SOURCE/tests/goldenSamples" .
    PATH=$WORK/bin:$PATH LD_PRELOAD=$LIB/liblz4.so.1 sh "$SOURCE/tests/$1"
}

# lz4_scripts GREP_OPTION...: those whose names the options select.
lz4_scripts() {
    local script
    for script in "$SOURCE"/tests/test-lz4{-,hc-}*.sh; do
        if basename "$script" | grep -q "$@"; then check lz4_script "$(basename "$script")"; fi
    done
}

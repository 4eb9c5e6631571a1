# shellcheck shell=bash
# Whole files: examples/lz4pipe.c, and other programs that are at hand.

pipe() { "$WORK/lz4pipe" "$@"; }

# with_archive SOURCE [OPTION...]: builds a program of this project in the current folder.
with_archive() {
    "$CC" "${STRICT[@]}" -I"$ROOT/include" "$ROOT/$1" "$LIB/liblz4.a" "${@:2}" -o "$(basename "$1" .c)"
}

# More than a legacy block, so that each kind of frame has several.
large_sample() {
    sample_files files
    : >"$1"
    while [ "$(wc -c <"$1")" -lt 18000000 ]; do cat files/* >>"$1"; done
}

lz4_reads_what_we_write() {
    local options
    need lz4
    large_sample plain
    for options in -1 -2 '-3 -T2' '-l -1' '-l -3 -T2' -s '-s -3 -T2'; do
        # shellcheck disable=SC2086 # a list of options
        pipe $options <plain >packed
        lz4 -d <packed | cmp - plain
    done
    head -c 500000 plain >small
    pipe -12 <small >packed
    lz4 -d <packed | cmp - small
    pipe </dev/null | lz4 -d | cmp - /dev/null
    pipe -l </dev/null | lz4 -d | cmp - /dev/null
    pipe -s </dev/null | lz4 -d | cmp - /dev/null
}

we_read_what_lz4_writes() {
    local options
    need lz4
    large_sample plain
    for options in -1 -l '-B4 -BD -BX' '-B5 --no-frame-crc' -l -l '-B4 -BX'; do
        # shellcheck disable=SC2086 # a list of options
        lz4 $options -c plain >>stream
        cat plain >>expected
        [ "$options" = -l ] || printf '\x53\x2a\x4d\x18\x02\0\0\0hi' >>stream
    done
    pipe -d <stream | cmp - expected
    pipe -d -T2 <stream | cmp - expected
}

lz4pipe_reports_bad_input() {
    pipe <"$ROOT/README.md" >whole
    if head -c -1 whole | pipe -d 2>message >/dev/null; then fail "a cut stream passed"; fi
    grep "offset $(($(wc -c <whole) - 1)): truncated" message
    if cat whole "$ROOT/README.md" | pipe -d 2>message >decoded; then fail "trailing bytes passed"; fi
    grep "offset $(wc -c <whole): trailing bytes" message
    cmp decoded "$ROOT/README.md"
    if pipe <whole >/dev/full; then fail "a full disk passed"; fi
}

work_goes_on_without_threads() {
    [ "$(nproc)" -gt 1 ] || skip "there is only one CPU"
    "$CC" "${STRICT[@]}" -shared -fPIC "$ROOT/ctests/programs/no_threads.c" -o no_threads.so
    large_sample plain
    pipe -T1 <plain >expected
    LD_PRELOAD=$PWD/no_threads.so pipe -T3 <plain 2>refusals | cmp - expected
    grep -q refused refusals
    LD_PRELOAD=$PWD/no_threads.so pipe -d -T3 <expected 2>refusals | cmp - plain
    grep -q refused refusals
    LD_PRELOAD=$PWD/no_threads.so pipe -T1 <plain 2>refusals >/dev/null
    [ ! -s refusals ]
}

failed_allocations_are_reported_and_limits_kept() {
    with_archive ctests/programs/allocations.c -Wl,--wrap=malloc,--wrap=free
    large_sample plain
    ./allocations <plain
}

threads_start_only_where_they_pay() {
    [ "$(nproc)" -gt 1 ] || skip "there is only one CPU"
    with_archive ctests/programs/thread_use.c -Wl,--wrap=pthread_create
    large_sample plain
    ./thread_use <plain
}

workers_suit_the_process() {
    [ "$(nproc)" -gt 1 ] || skip "there is only one CPU"
    with_archive ctests/programs/worker_process.c -pthread -Wl,--wrap=pthread_create
    large_sample plain
    ./worker_process "$1" <plain
}

# both_ways_of_writing COMPILER OPTION...: source for either interface compiles with the headers of both.
both_ways_of_writing() {
    local headers
    need "$1"
    mkdir newer
    for headers in "$ROOT"/include/*.h; do
        sed -E 's/^(#define [A-Z0-9_]*_VERSION_MINOR) 10/\1 11/' "$headers" >"newer/${headers##*/}"
    done
    for headers in "$ROOT/include" newer; do
        "$@" "${STRICT[@]}" -pedantic -I"$headers" "$ROOT/ctests/programs/both_interfaces.c" -o program
        ./program
    done
    printf '#include "lz4frame_static.h"\nsize_t f(void) { return LZ4F_uncompressedUpdate(0, 0, 0, 0, 0, 0); }\n' >old
    "$@" "${STRICT[@]}" -I"$ROOT/include" -fsyntax-only old
    if "$@" "${STRICT[@]}" -Inewer -fsyntax-only old 2>warning; then fail "no warning in 1.11"; fi
    grep 'use the option uncompressed' warning
}

zstd_writes_and_reads_frames() {
    local file
    need zstd lz4
    zstd -vV 2>&1 | grep lz4 || skip "this zstd is built without LZ4"
    sample_files files
    for file in files/*; do
        on_ours zstd -1 --format=lz4 -c "$file" >written.lz4
        lz4 -d -c written.lz4 | cmp - "$file"
        lz4 -9 -BD -BX -c "$file" >read.lz4
        on_ours zstd -d -c read.lz4 | cmp - "$file"
    done
}

rsync_copies_a_folder() {
    need rsync
    rsync --version | grep lz4 || skip "this rsync is built without LZ4"
    sample_files files
    on_ours rsync -r -z --compress-choice=lz4 files/ copy
    diff -r files copy
}

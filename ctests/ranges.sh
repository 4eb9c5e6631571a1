# shellcheck shell=bash
# Ranges and seekable files: examples/lz4range.c, and `lz4pipe -s`.

# ranges_match PLAIN COMMAND...: the command, given an offset and a length, prints that range.
ranges_match() {
    local size range
    size=$(wc -c <"$1")
    for range in "0 0" "0 1" "1048000 600000" "$((size / 2)) 4096" "$((size - 10)) 99" "$size 1" "0 $((1 << 40))"; do
        "${@:2}" "${range% *}" "${range#* }" >range
        cmp range <(tail -c +$((${range% *} + 1)) "$1" | head -c "${range#* }")
    done
}

# offsets_pass_32_bits PIPE RANGE: each is a command. Both the file, which has a hole, and its content are that large.
offsets_pass_32_bits() {
    head -c 64M /dev/zero | "$1" >zeros
    printf '\x50\x2a\x4d\x18\xff\xff\xff\xff' >huge
    truncate -s +$((0xFFFFFFFF)) huge
    for _ in {1..65}; do cat zeros; done >>huge
    echo 'the end' | "$1" -s >>huge
    [ "$("$2" huge $(((65 << 26) + 4)) 99)" = end ]
    rm huge
}

lz4range_prints_ranges() {
    local options
    with_archive examples/lz4range.c
    large_sample plain
    for options in -1 -l -s '-s -2 -T2'; do
        # shellcheck disable=SC2086 # a list of options
        pipe $options <plain >packed
        ranges_match plain ./lz4range packed
    done
    cat packed packed >twice
    cat plain plain >expected
    ranges_match expected ./lz4range twice
    offsets_pass_32_bits pipe ./lz4range
}

lz4range_reports_bad_input() {
    local arguments
    with_archive examples/lz4range.c
    pipe -s <"$ROOT/README.md" >whole
    head -c -1 whole >short
    if ./lz4range short 0 1 2>message; then fail "a cut table passed"; fi
    grep "offset $(wc -c <short): .*cut short inside the seek table" message
    for arguments in 'missing 0 1' 'whole -1 1' 'whole 0 1x' 'whole 0' '. 0 1'; do
        # shellcheck disable=SC2086 # a list of arguments
        if ./lz4range $arguments; then fail "$arguments passed"; fi
    done
    if ./lz4range whole 0 9 >/dev/full; then fail "a full disk passed"; fi
}

we_read_ranges_of_what_lz4_writes() {
    local options
    need lz4
    with_archive examples/lz4range.c
    large_sample plain
    for options in -1 -l '-B4 -BD -BX' '-B7 -BD --content-size'; do
        # shellcheck disable=SC2086 # a list of options
        lz4 $options -c plain >packed
        ranges_match plain ./lz4range packed
    done
}

# SEEKABLE names a seekable file from another program.
we_read_ranges_of_another_seekable_file() {
    [ -n "${SEEKABLE:-}" ] || skip "SEEKABLE is not set"
    need lz4
    with_archive examples/lz4range.c
    lz4 -d -c "$SEEKABLE" >plain
    ranges_match plain ./lz4range "$SEEKABLE"
}

# shellcheck shell=bash
# Rules for the source, and for these scripts.

platforms_differ_only_in_sys() {
    grep -r -l -E 'cfg.*\b(unix|windows|target_(os|env|family|vendor))\b' "$ROOT/src" >files
    if grep -v -F "$ROOT/src/sys/" files; then fail "these ask for the system"; fi
}

xxhash_rust_is_in_the_library() {
    (cd "$ROOT" && cargo tree --locked --edges normal --prefix none) | grep '^xxhash-rust '
    grep -r -E '^[^/]*xxhash_rust::xxh32' "$ROOT/src/frame"
}

failures_and_hangs_are_reported() {
    cat >script <<'END'
. "$1/ctests/common.sh"
fails_midway() { false; true; }
lane check true
lane check fails_midway
lane check skip on purpose
TIME_LIMIT=1 lane check sleep 600
lane exit
summary
END
    if ONLY='' bash script "$ROOT" >printed; then fail "the script passed"; fi
    grep -x 'stopped after 1 s' printed
    grep -x '1 passed, 3 failed, 1 skipped' printed
}

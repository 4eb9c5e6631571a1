# shellcheck shell=bash
# What the test scripts share. A check is a function that runs in a scratch folder of its own.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
OUT=${CARGO_TARGET_DIR:-$ROOT/target}
LIB=$OUT/lib
CC=${CC:-cc}
# shellcheck disable=SC2034 # for the scripts that source this
STRICT=(-O2 -Wall -Wextra -Werror)
WORK=$(mktemp -d)
trap 'stop_jobs; stop_lanes; rm -rf "$WORK"' EXIT
chmod 755 "$WORK"

SKIPPED=77
# In seconds, for each check.
TIME_LIMIT=${TIME_LIMIT:-900}
# How many lanes run at a time.
JOBS=${JOBS:-$(nproc)}

# A check and its watchdog are each a process group, so that stopping one stops all that it started.
groups=()
stop_jobs() {
    [ ${#groups[@]} = 0 ] || kill -KILL -- "${groups[@]}" 2>/dev/null
    groups=()
}

# Many commands fail without a word.
note_failure() { echo "${BASH_SOURCE[1]##*/}:${BASH_LINENO[0]}: failed: $1" >>"$folder.log"; }

# check FUNCTION [ARGUMENT...]: stops at its first failing command, and shows its output only then.
check() {
    local folder status job start=$SECONDS
    [[ $* =~ ${ONLY:-.} ]] || return 0
    folder=$(mktemp -d -p "$WORK")
    chmod 755 "$folder"
    set -m
    (set -eEo pipefail; trap 'note_failure "$BASH_COMMAND"' ERR; cd "$folder"; "$@") >>"$folder.log" 2>&1 </dev/null &
    job=$!
    (sleep "$TIME_LIMIT"; echo "stopped after $TIME_LIMIT s"; kill -KILL -- -$job) >>"$folder.log" 2>&1 &
    groups=("-$job" "-$!")
    disown
    set +m
    wait $job 2>/dev/null
    status=$?
    stop_jobs
    case $status in
        0) report passed "ok       $* ($((SECONDS - start)) s)" ;;
        "$SKIPPED") report skipped "SKIPPED  $*: $(tail -n 1 "$folder.log")" ;;
        *) report failed "FAILED   $* (status $status)"$'\n'"$(tail -n 40 "$folder.log")" ;;
    esac
    rm -rf "$folder"
}

# lane FUNCTION [ARGUMENT...]: runs its checks in order, beside those of other lanes.
lane() {
    while [ "$(jobs -r -p | wc -l)" -ge "$JOBS" ]; do wait -n; done
    echo started >>"$WORK/outcomes"
    (trap stop_jobs EXIT; "$@"; echo ended >>"$WORK/outcomes") &
}

stop_lanes() {
    local job
    for job in $(jobs -r -p); do kill "$job" 2>/dev/null; done
    wait
}

# report OUTCOME TEXT
report() { echo "$1" >>"$WORK/outcomes"; echo "$2"; }
count() { grep -c -x "$1" "$WORK/outcomes"; }

summary() {
    wait
    touch "$WORK/outcomes"
    [ "$(count started)" = "$(count ended)" ] || report failed 'FAILED   a lane did not reach its end'
    echo "$(count passed) passed, $(count failed) failed, $(count skipped) skipped"
    [ "$(count failed)" = 0 ]
}

skip() { echo "$*"; exit "$SKIPPED"; }
fail() { echo "$*" >&2; exit 1; }

need() {
    local program
    for program; do
        command -v "$program" >/dev/null || skip "$program is not installed"
    done
}

# Installs Debian packages that are missing, if this user can. `need` reports what is left.
provide() {
    local package missing=()
    command -v apt-get >/dev/null && [ "$(id -u)" = 0 ] || return 0
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] || { apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; }
}

# answered LOG LIBRARY: the dynamic linker bound LZ4 functions, and all of them to that library.
answered() {
    cat "$1".* | grep -E "symbol .LZ4(F|RS)?_" | grep -v -E 'LZ4_XXH|liblz4\.so[^ ]* \[0\] to ' >"$1-lz4" ||
        fail "no LZ4 function was bound"
    if grep -v -E " to [^ ]*$2 " "$1-lz4"; then fail "another library than $2 answered"; fi
    rm "$1".*
}

# on_ours COMMAND...: runs it with our library preloaded, and proves that ours answered.
on_ours() {
    LD_PRELOAD=$LIB/liblz4.so.1 LD_DEBUG=bindings LD_DEBUG_OUTPUT=$PWD/ours "$@"
    answered ours "$LIB/liblz4.so.1"
}

# on_system COMMAND...: the same for the system's library.
on_system() {
    LD_DEBUG=bindings LD_DEBUG_OUTPUT=$PWD/system "$@"
    answered system '/lib/[^/]*-linux-gnu/liblz4.so.1'
}

# marked_with PROPERTIES FOLDER: the shared object there has just these, as has each member of the archive.
marked_with() {
    readelf -n "$2/liblz4.so.1" "$2/liblz4.a" >notes
    [ "$(grep -c "Properties: $1$" notes)" = $((1 + $(ar t "$2/liblz4.a" | wc -l))) ] || fail "$(grep Properties notes | uniq -c)"
}

# trace_control_flow FOLDER: of the shared object there.
trace_control_flow() {
    "$CC" "${STRICT[@]}" -mno-red-zone -I"$ROOT/include" "$ROOT/ctests/programs/control_flow.c" -L"$1" -llz4 -Wl,-z,now -o tracer
    LD_LIBRARY_PATH=$1 ./tracer <"$ROOT/README.md"
}

# sample_files FOLDER: copies CORPUS there, or else some text and machine code that is at hand.
sample_files() {
    mkdir -p "$1"
    if [ -n "${CORPUS:-}" ]; then
        cp -R "$CORPUS"/. "$1"
        chmod -R u+w "$1"
    else
        cat "$ROOT"/src/*/*.rs "$ROOT"/src/*/*/*.rs "$ROOT"/include/*.h >"$1/source"
        cp "$LIB/liblz4.so.1" "$1/library"
        cp "$BASH" "$1/shell"
    fi
}

# What fuzz/run and fuzz/coverage share.
# shellcheck shell=bash

root=$(cd "$(dirname "$0")/.." && pwd)
out=${CARGO_TARGET_DIR:-$root/target}
export REFERENCE=$out/reference/liblz4.so.1

lean_targets=$(sed -n 's/^ *Target::new("\([a-z_]*\)".*/\1/p' "$root/tests/support/lean/mod.rs")
scenarios=$(sed -n 's/^ *("\([a-z_]*\)", .*::run),$/\1/p' "$root/tests/support/scenarios/mod.rs")
# shellcheck disable=SC2034 # for the scripts
mapfile -t all_targets <<<"$lean_targets"$'\n'"$scenarios"
# The others hold the library to the rules of 1.10.
# shellcheck disable=SC2034 # for the scripts
[ "${LZ4_INTERFACE:-}" != 1.11 ] || all_targets=(file_seeking frame_pieces frame_resuming)

# build plain|address|lines: builds the fuzzer with AddressSanitizer, with counters for each line or
# with neither, for the CPU path that FEATURES selects. Prints the program's path.
build() {
    local host flags=() linking=() sanitizer='' folder=$out/fuzz/build program=$out/fuzz/fuzz-$1${FEATURES:+-$FEATURES}
    # With an explicit target, the flags leave build scripts alone.
    host=$(rustc -vV | sed -n 's/^host: //p')
    # What build.rs would say. It cannot run here, since it would get the coverage flags too.
    case ${FEATURES:-$host} in
        x86_64-* | aarch64-*) flags=(--cfg=vector_path) ;;
    esac
    [ "${LZ4_INTERFACE:-}" != 1.11 ] || flags+=(--cfg=interface_1_11)
    if [ "$1" = lines ]; then
        flags+=(-Cinstrument-coverage -Copt-level=1)
        linking=(-Clink-arg=-u__llvm_profile_runtime)
    else
        flags+=(-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-{level=4,inline-8bit-counters,pc-table})
    fi
    [ "$1" != address ] || sanitizer=-Zsanitizer=address folder+=-address
    RUSTC_BOOTSTRAP=1 RUSTFLAGS="--cfg fuzzing $sanitizer" "${CARGO:-cargo}" rustc --release --locked \
        --manifest-path "$root/fuzz/Cargo.toml" --target "$host" --target-dir "$folder" -Zprofile-rustflags \
        --config "profile.release.package.instrumented.rustflags=[$(printf '"%s",' "${flags[@]}")]" \
        -- "${linking[@]}" &&
        install "$folder/$host/release/fuzz" "$program" && echo "$program"
}

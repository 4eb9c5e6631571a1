# shellcheck shell=bash
# The choice of interface, and Cargo's own settings.

# installed_as VERSION: the files in "prefix" all say so.
installed_as() {
    local library
    [ "$(cd prefix/lib && echo liblz4.so.1.*)" = "liblz4.so.$1" ]
    grep -x "Version: $1" prefix/lib/pkgconfig/liblz4.pc
    grep -F "PACKAGE_VERSION \"$1\"" prefix/lib/cmake/lz4/lz4ConfigVersion.cmake
    for library in prefix/lib/liblz4.{a,so}; do
        "$CC" "${STRICT[@]}" -Iprefix/include "$ROOT/ctests/consumer/consumer.c" "$library" -pthread
        LD_LIBRARY_PATH=prefix/lib ./a.out | grep -F "as liblz4 $1"
    done
}

# Leaves the build for 1.11 in $WORK/for-1.11.
make_switches_the_interface() {
    local make=(make -s -C "$ROOT" prefix="$PWD/prefix")
    reuse_build "$WORK/for-1.11"
    "${make[@]}" install CARGO_TARGET_DIR="$WORK/for-1.11"
    installed_as 1.10.0
    "${make[@]}" install CARGO_TARGET_DIR="$WORK/for-1.11" LZ4_INTERFACE=1.11
    installed_as 1.11.1
    if grep '_VERSION_MINOR 10' prefix/include/*; then fail "a header is still for 1.10"; fi
    diff <(nm -D --defined-only -j prefix/lib/liblz4.so) <(nm -D --defined-only -j "$LIB/liblz4.so")
    "${make[@]}" install
    installed_as 1.10.0
    diff -r prefix/include "$ROOT/include"

    echo 'the file of another liblz4' >prefix/lib/liblz4.so.1.11.1
    "${make[@]}" uninstall
    [ "$(find prefix ! -type d)" = prefix/lib/liblz4.so.1.11.1 ]
}

# The libraries of both interfaces are handed to Cargo ready made, so what switches is the parent's side.
cmake_switches_the_interface() {
    need cmake c++
    reuse_build build/lz4/cargo "$WORK/for-1.11"
    VERSION=1.11.1 cmake_consumer 'lz4 lz4_shared lz4_static' static -DSUBDIRECTORY="$ROOT/build/cmake" -DLZ4_INTERFACE=1.11
    reuse_build build/lz4/cargo
    cmake_consumer 'lz4 lz4_shared lz4_static' static -DLZ4_INTERFACE=1.10
}

meson_switches_the_interface() {
    local cargo=build/subprojects/lz4/build/meson/cargo
    meson_parent
    set_up_meson -Dlz4:interface=1.11 >printed
    grep 'Dependency liblz4 .*YES 1.11.1' printed
    reuse_build $cargo "$WORK/for-1.11"
    meson compile -C build
    build/consumer | grep -F 'as liblz4 1.11.1'
    meson configure build -Dlz4:interface=1.10
    reuse_build $cargo
    meson compile -C build
    build/consumer | grep -F 'as liblz4 1.10.0'
}

other_interfaces_are_refused() {
    refuses() {
        if "$@" >printed 2>&1; then fail "$1 took it"; fi
        grep '1\.10.*1\.11' printed
    }
    refuses make -C "$ROOT" LZ4_INTERFACE=1.1
    LZ4_INTERFACE=1.11.1 refuses cargo check --locked --manifest-path "$ROOT/Cargo.toml" --target-dir target
    need cmake c++
    refuses configure_parent -DLZ4_INTERFACE=1.1
    meson_parent
    refuses set_up_meson -Dlz4:interface=1.12
}

# Over an earlier build: a default target, gold as the linker, and debug information.
cargos_settings_are_followed() {
    local library
    need ld.gold
    mkdir lib
    cp -a "$LIB"/liblz4.* lib
    CARGO_BUILD_TARGET=$(rustc --print host-tuple) RUSTFLAGS=-Clink-arg=-fuse-ld=gold CARGO_PROFILE_RELEASE_DEBUG=line-tables-only \
        CARGO_PROFILE_RELEASE_OPT_LEVEL=1 make -s -C "$ROOT" CARGO_TARGET_DIR="$PWD"
    readelf -n lib/liblz4.so.1 | grep -c GOLD_VERSION
    for library in lib/liblz4.{so,a}; do
        "$CC" "${STRICT[@]}" -Iinclude "$ROOT/ctests/consumer/consumer.c" "$library" -pthread
        LD_LIBRARY_PATH=lib ./a.out
    done
    addr2line -i -e a.out "$(nm a.out | awk '$3 == "LZ4_versionNumber" { print $1 }')" | grep 'src/ffi/.*\.rs:[1-9]'
}

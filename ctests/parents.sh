# shellcheck shell=bash
# Parent projects that were written for liblz4's own CMake and Meson files.

configure_parent() { cmake -S "$ROOT/ctests/consumer" -B build -DSUBDIRECTORY="$ROOT/build/cmake" "$@"; }

# cmake_parent_written_for_liblz4 GENERATOR PROGRAM
cmake_parent_written_for_liblz4() {
    need cmake c++ "$2"
    reuse_build build/lz4/cargo
    cmake_consumer 'lz4 lz4_shared lz4_static' shared -G "$1" -DSUBDIRECTORY="$ROOT/build/cmake" -DAS_WRITTEN_FOR_LIBLZ4=ON \
        -DBUILD_SHARED_LIBS=ON -DBUILD_STATIC_LIBS=OFF -DCMAKE_BUILD_TYPE=Debug -DCMAKE_DEBUG_POSTFIX=d -DCMAKE_INSTALL_RPATH=/opt
    cmake --install build --prefix installed
    cmp installed/lib/liblz4d.a "$LIB/liblz4.a"
    cmp installed/lib/liblz4.so.1 "$LIB/liblz4.so.1"
    if cmake --help-command install | grep -c IMPORTED_RUNTIME_ARTIFACTS; then cmp installed/runtime/liblz4.so.1 "$LIB/liblz4.so.1"; fi

    touch built
    cmake --build build
    [ -z "$(find build/lz4 -name 'liblz4*.a' -newer built ! -path '*/cargo/*')" ] || fail "a build without changes made the library again"
}

cmake_takes_liblz4s_options() {
    need cmake c++
    configure_parent -DLZ4_{BUILD_CLI,BUILD_LEGACY_LZ4C,JCC_ERRATUM,BUILD_MULTITHREAD}=OFF -DLZ4_DEBUG_LEVEL=0 \
        -DLZ4_{SHARED_MULTITHREAD,STATIC_MULTITHREAD,POSITION_INDEPENDENT_LIB,BUNDLED_MODE}=ON -DBUILD_STATIC_LIBS=ON 2>warnings
    [ ! -s warnings ] || fail "$(cat warnings)"
    configure_parent -DLZ4_BUILD_CLI=ON 2>warnings
    grep 'liblz4-rs has no programs' warnings
}

# meson_parent: in the folder "consumer".
meson_parent() {
    need meson ninja
    cp -R "$ROOT/ctests/consumer" .
    unpack_crate consumer/subprojects/lz4
}

set_up_meson() { rm -rf build && meson setup build consumer --wrap-mode=forcefallback "$@"; }

meson_takes_liblz4s_options() {
    local name option
    meson_parent
    sed -n "s/^option('\([^']*\)'.*/\1/p" "$SOURCE/build/meson/meson_options.txt" >names
    [ -s names ]
    while read -r name; do grep -F "option('$name'" "$ROOT/meson_options.txt"; done <names

    set_up_meson -Dlz4:{ossfuzz,programs,tests,contrib,examples,align-test,enable_multithread,jcc-erratum}=false \
        -Dlz4:{unstable,static-multithread,force-sw-bitcount}=true -Dlz4:{fast-dec-loop=enabled,memory-usage=14,debug-level=0}
    grep -e -DLZ4_STATIC_LINKING_ONLY build/compile_commands.json
    for option in programs=true freestanding=true distance-max=4096; do
        if set_up_meson "-Dlz4:$option" >printed; then fail "$option was accepted"; fi
        grep "liblz4-rs .*: set the option ${option%=*} to " printed
    done
}

# Only the flag counts, so this needs no compiler that has the sanitizer.
memory_sanitizer_gets_a_warning() {
    need cmake c++
    warns() { "$@" 2>&1 | tr -s ' \n' ' ' | grep -c 'MemorySanitizer will make false reports'; }
    warns make -n -C "$ROOT" CFLAGS='-O1 -fsanitize=undefined,memory'
    if warns make -n -C "$ROOT" CFLAGS=-fsanitize=address; then fail "make warns of another sanitizer"; fi

    if warns configure_parent -DCMAKE_C_FLAGS=-fsanitize=address -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY; then
        fail "CMake warns of another sanitizer"
    fi
    warns configure_parent -DCMAKE_C_FLAGS=-fsanitize=memory
    warns configure_parent -DCMAKE_C_FLAGS= -DAS_WRITTEN_FOR_LIBLZ4=ON -DMORE_OPTIONS=-fsanitize=memory

    meson_parent
    if warns set_up_meson; then fail "Meson warns without a sanitizer"; fi
    warns set_up_meson -Db_sanitize=memory
}

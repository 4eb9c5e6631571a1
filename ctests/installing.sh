# shellcheck shell=bash
# Installing the library, and building against it with pkg-config, CMake and Meson.

# installs 'FILE...' VARIABLE=VALUE...: these are there afterwards, and nothing is after uninstalling.
installs() {
    local file
    make -s -C "$ROOT" install DESTDIR="$PWD/stage" "${@:2}"
    for file in $1; do ls -L "stage$file"; done
    [ ! -e stage/usr/local ] || fail "something went into /usr/local"
    make -s -C "$ROOT" uninstall DESTDIR="$PWD/stage" "${@:2}"
    [ -z "$(find stage ! -type d)" ]
    rm -r stage
}

install_and_uninstall() {
    installs "$(echo /opt/x/{lib64/{liblz4.{a,so,so.1,so.1.10.0},cmake/lz4/lz4Config.cmake},include/lz4{,hc,frame,rs}.h})" \
        PREFIX=/opt/x LIBDIR=/opt/x/lib64
    installs '/opt/x/lib64/pkgconfig/liblz4.pc /opt/x/inc/lz4.h' PREFIX=/opt/x LIBDIR=lib64 INCLUDEDIR=inc
    installs '/opt/x/lib/liblz4.so /opt/x/lib/pkgconfig/liblz4.pc /opt/x/include/lz4.h' prefix=/opt/x
    installs '/e/lib/liblz4.so /p/include/lz4.h /c/liblz4.pc' prefix=/p exec_prefix=/e pkgconfigdir=/c
    installs '/e/lib/liblz4.so /p/include/lz4.h /c/liblz4.pc' PREFIX=/p EXEC_PREFIX=/e PKGCONFIGDIR=/c
    installs '/l/liblz4.so /l/pkgconfig/liblz4.pc /i/lz4.h' libdir=/l includedir=/i
}

install_for_consumers() {
    make -s -C "$ROOT" install PREFIX="$WORK/prefix"
    "$CC" "${STRICT[@]}" -I"$WORK/prefix/include" "$ROOT/examples/lz4pipe.c" "$WORK/prefix/lib/liblz4.a" -o "$WORK/lz4pipe"
}

# consumer_through_pkg_config COMPILER OPTION...
consumer_through_pkg_config() {
    local shared static
    need pkg-config "$1"
    export PKG_CONFIG_LIBDIR=$WORK/prefix/lib/pkgconfig
    read -r -a shared < <(pkg-config --cflags --libs liblz4)
    read -r -a static < <(pkg-config --cflags --libs --static liblz4)
    "$@" "${STRICT[@]}" "$ROOT/ctests/consumer/consumer.c" "${shared[@]}" -o shared
    "$@" "${STRICT[@]}" "$ROOT/ctests/consumer/consumer.c" -static "${static[@]}" -o static
    LD_LIBRARY_PATH=$WORK/prefix/lib ./shared
    ./static
}

pkg_config_follows_the_prefix() {
    need pkg-config
    make -s -C "$ROOT" install DESTDIR="$PWD" prefix=/p libdir=/p/lib64
    make -s -C "$ROOT" install DESTDIR="$PWD" prefix=/p libdir=/plib
    flags() { PKG_CONFIG_LIBDIR=$1/pkgconfig pkg-config --cflags --libs "${@:2}" liblz4 | xargs; }
    [ "$(flags p/lib64)" = '-I/p/include -L/p/lib64 -llz4' ]
    [ "$(flags p/lib64 --define-variable=prefix=/moved)" = '-I/moved/include -L/moved/lib64 -llz4' ]
    [ "$(flags plib --define-variable=prefix=/moved)" = '-I/moved/include -L/plib -llz4' ]
}

cmake_package_checks_the_pointer_size() {
    local size=$(($(getconf LONG_BIT) / 8))
    need cmake
    printf '%s\n' 'cmake_minimum_required(VERSION 3.13)' 'project(consumer NONE)' 'find_package(lz4 CONFIG REQUIRED)' >CMakeLists.txt
    configure() { cmake -S . -B "for$1" -DCMAKE_SIZEOF_VOID_P="$1" -DCMAKE_PREFIX_PATH="$WORK/prefix" -DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF; }
    configure $size
    if configure $((12 - size)) 2>refusal; then fail "another pointer size passed"; fi
    grep -F "1.10.0 ($((8 * size))-bit)" refusal
}

# reuse_build FOLDER [ORIGINAL]: gives a new target folder what Cargo has compiled already, to save the time.
reuse_build() {
    local folder
    for folder in release "$(rustc --print host-tuple)/release"; do
        mkdir -p "$1/$folder"
        cp -a "${2:-$OUT}/$folder"/{.fingerprint,build,deps} "$1/$folder"
    done
}

listing() { find "$1" -printf '%p %s %T@\n' | sort; }

# cmake_consumer 'TARGET...' LZ4_IS OPTION...: exactly these targets exist and work, and lz4 is that one.
cmake_consumer() {
    local target
    cmake -S "$ROOT/ctests/consumer" -B build "${@:3}"
    cmake --build build
    [ "$(cd build && echo c_lz4*)" = "$(for target in $1; do echo "c_$target"; done | xargs)" ]
    for target in $1; do
        "build/c_$target" | grep -F "as liblz4 ${VERSION:-1.10.0}"
        "build/cpp_$target"
        case $target/$2 in
            lz4_shared/* | lz4/shared) readelf -d "build/c_$target" | grep -F '[liblz4.so.1]' ;;
            *) if readelf -d "build/c_$target" | grep liblz4; then fail "$target links the shared object"; fi ;;
        esac
    done
    rm build/c{,pp}_lz4*
}

cmake_package() {
    need cmake c++
    cmake_consumer 'lz4 lz4_shared lz4_static' shared -DCMAKE_PREFIX_PATH="$WORK/prefix"
    build/lower_case
}

only_one_library_is_installed() {
    need cmake c++
    make -s -C "$ROOT" install prefix="$PWD/shared" BUILD_STATIC=no
    make -s -C "$ROOT" install prefix="$PWD/static" BUILD_SHARED=no
    [ "$(echo shared/lib/lib* static/lib/lib*)" = "$(echo shared/lib/liblz4.so{,.1,.1.10.0} static/lib/liblz4.a)" ]
    cmake_consumer 'lz4 lz4_shared' shared -Dlz4_DIR="$PWD/shared/lib/cmake/lz4"
    cmake_consumer 'lz4 lz4_static' static -Dlz4_DIR="$PWD/static/lib/cmake/lz4"
}

# unpack_crate FOLDER: the source as Cargo packages it.
unpack_crate() {
    (cd "$ROOT" && cargo package --locked --allow-dirty --no-verify --target-dir "$OLDPWD/packaged")
    mkdir -p "$1"
    tar -x -f packaged/package/*.crate -C "$1" --strip-components 1
}

cmake_subdirectory() {
    need cmake c++
    unpack_crate source
    listing source >before
    reuse_build build/lz4/cargo
    cmake_consumer 'lz4 lz4_shared lz4_static' static -DSUBDIRECTORY="$PWD/source/build/cmake"
    cmake_consumer 'lz4 lz4_shared lz4_static' shared -DBUILD_SHARED_LIBS=ON
    cmake_consumer 'lz4 lz4_shared lz4_static' shared -DBUILD_STATIC_LIBS=OFF
    cmake_consumer 'lz4 lz4_static' static -DBUILD_SHARED_LIBS=OFF -DBUILD_STATIC_LIBS=ON
    listing source | diff before -
}

meson_subproject() {
    need meson ninja
    cp -R "$ROOT/ctests/consumer" .
    unpack_crate consumer/subprojects/lz4
    listing consumer/subprojects/lz4 >before
    meson setup build consumer --wrap-mode=forcefallback --prefix="$PWD/prefix" --libdir=lib
    reuse_build build/subprojects/lz4/build/meson/cargo
    meson install -C build
    build/consumer
    LD_LIBRARY_PATH="$PWD/prefix/lib" prefix/bin/consumer
    meson configure build -Dlz4:default_library=static
    meson compile -C build
    build/consumer
    if readelf -d build/consumer | grep liblz4; then fail "the static dependency links the shared object"; fi
    listing consumer/subprojects/lz4 | diff before -
}

# Leaves the source archive in $WORK/dist, and what it installs in $WORK/from-dist.
source_archive_builds_offline() {
    "$ROOT/build/scripts/dist" "$WORK/dist"
    tar -x -f "$WORK"/dist/*.tar.gz --strip-components 1
    [ -z "$(find vendor -name '*.c')" ] || fail "the archive has the source of a crate that only the tests use"
    export CARGO_NET_OFFLINE=true CARGO_HOME=$WORK/empty CARGO_TARGET_DIR='' MAKEFLAGS=''
    make -s install prefix="$WORK/from-dist"
    "$CC" "${STRICT[@]}" -I"$WORK/from-dist/include" "$ROOT/ctests/consumer/consumer.c" -L"$WORK/from-dist/lib" -llz4
    LD_LIBRARY_PATH=$WORK/from-dist/lib ./a.out

    rm a.out
    find . -name target -prune -o -type f -exec touch {} + -exec chmod g+w {} +
    make -s dist
    cmp "$WORK"/dist/*.tar.gz target/dist/*.tar.gz
}

# Another folder and another build system must give the same libraries.
cmake_fetches_the_source_archive() {
    local library
    need cmake c++
    export CARGO_NET_OFFLINE=true CARGO_HOME=$WORK/empty
    cmake_consumer 'lz4 lz4_shared lz4_static' static -DARCHIVE="$(echo "$WORK"/dist/*.tar.gz)"
    for library in liblz4.a liblz4.so.1; do cmp "build/_deps/lz4-build/lib/$library" "$WORK/from-dist/lib/$library"; done
}

# shellcheck shell=bash
# The other platforms, and how to build for each with Debian's tools and run the result.

# The LLVM of Debian's Rust, whose tools can read what that writes.
llvm_version() { /usr/bin/rustc -vV 2>/dev/null | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p'; }

provide_toolchains() {
    provide qemu-user rustc-web cargo-web rust-web-{src,llvm} gcc-{aarch64,i686,powerpc64le,riscv64,s390x}-linux-gnu \
        gcc-arm-linux-gnueabihf libc6-dev-{arm64,armhf,i386,ppc64el,riscv64,s390x}-cross \
        libc6-i386 musl-tools g++-mingw-w64-x86-64-win32 wine wine64 wasi-libc nodejs cmake meson ninja-build
    LLVM=$(llvm_version)
    provide {clang,lld,llvm}-"$LLVM" "libclang-rt-$LLVM-dev"{,-wasm32}
    PATH=$PATH:/usr/lib/llvm-$LLVM/bin
}

# debian_port TOOL_PREFIX RUST_TARGET QEMU_CPU
debian_port() {
    CC=$1-gcc RUST_TARGET=$2
    # The loader would otherwise pair with a C library that the host has for this CPU, as in libc6-i386, and hang.
    RUNNER=("qemu-$3" -L "/usr/$1" -E "LD_LIBRARY_PATH=/usr/$1/lib:$LIB")
}

# clang_for OPTION...: sets CC, which has to be one word.
clang_for() {
    need "clang-$LLVM"
    CC=$TOOLS/cc
    printf '#!/bin/sh\nexec clang-%s %s "$@"\n' "$LLVM" "$*" >"$CC"
    chmod +x "$CC"
}

empty_libraries() {
    local name
    for name; do echo '!<arch>' >"$TOOLS/lib$name.a"; done
}

# Debian's server quits with its last program, just as the next one starts. This one waits a minute.
start_wine() {
    need wine wineserver
    mkdir -p "$WINEPREFIX"
    if wineserver -p60; then wine cmd /c exit; fi
}

stop_wine() { [ ! -d "$WORK/wine" ] || WINEPREFIX=$WORK/wine wineserver -k; }

# choose NAME: sets CC, LIB and RUNNER, and for a build of its own also PREFIX, RUST_TARGET and SETTINGS.
choose() {
    local native=$LIB
    PREFIX=$OUT/cross/$1/prefix LIB=$OUT/cross/$1/prefix/lib RUST_TARGET='' SETTINGS=() EXE=''
    RUNNER=(env "LD_LIBRARY_PATH=$LIB")
    # Cargo would build `core` anew for a linker or a library folder at another path.
    TOOLS=$OUT/cross/$1/tools
    mkdir -p "$TOOLS"
    case $1 in
        native) LIB=$native RUNNER=(env "LD_LIBRARY_PATH=$native") ;;
        nehalem) LIB=$native RUNNER=(qemu-x86_64 -cpu Nehalem -E "LD_LIBRARY_PATH=$native") ;;
        aarch64 | s390x) debian_port "$1-linux-gnu" "$1-unknown-linux-gnu" "$1" ;;
        i686) debian_port i686-linux-gnu i686-unknown-linux-gnu i386 ;;
        armhf) debian_port arm-linux-gnueabihf armv7-unknown-linux-gnueabihf arm ;;
        ppc64el) debian_port powerpc64le-linux-gnu powerpc64le-unknown-linux-gnu ppc64le ;;
        riscv64) debian_port riscv64-linux-gnu riscv64gc-unknown-linux-gnu riscv64 ;;
        ibt) RUST_TARGET=x86_64-unknown-linux-gnu SETTINGS=(BRANCH_PROTECTION=yes) ;;
        bti)
            debian_port aarch64-linux-gnu aarch64-unknown-linux-gnu aarch64
            RUNNER+=(-cpu 'max,pauth-impdef=on') SETTINGS=(BRANCH_PROTECTION=yes)
            ;;
        msan) CC=clang-$LLVM SETTINGS=(RUSTFLAGS=-Zsanitizer=memory BUILD_SHARED=no LZ4_FEATURES=portable) ;;
        musl) CC=musl-gcc RUST_TARGET=x86_64-unknown-linux-musl ;;
        mingw)
            CC=x86_64-w64-mingw32-gcc RUST_TARGET=x86_64-pc-windows-gnu EXE=.exe RUNNER=(wine)
            export WINEPREFIX=$WORK/wine WINEPATH=$PREFIX/bin WINEDEBUG=fixme-all
            start_wine
            ;;
        wasi)
            # With those calls, Node 20 can crash when a WASI function collects garbage.
            RUST_TARGET=wasm32-wasip1 RUNNER=(node --no-warnings --no-turbo-fast-api-calls "$ROOT/ctests/programs/wasi.mjs")
            clang_for --target=wasm32-wasi -Wno-deprecated --sysroot=/usr
            ;;
        # There is no system here to link against, so empty stand-ins leave its symbols open.
        freebsd)
            empty_libraries c m rt pthread util execinfo kvm memstat procstat devstat
            RUST_TARGET=x86_64-unknown-freebsd
            clang_for --target=x86_64-unknown-freebsd13 -fuse-ld=lld -nostdlib -L"$TOOLS"
            ;;
        macos)
            empty_libraries System c m iconv
            RUST_TARGET=aarch64-apple-darwin
            clang_for --target=arm64-apple-macos11 -fuse-ld=lld -nostdlib -L"$TOOLS" -undefined dynamic_lookup
            ;;
        # MinGW's import libraries for the same DLLs stand in for Microsoft's.
        msvc)
            CC=lld-link RUST_TARGET=x86_64-pc-windows-msvc
            ln -sf /usr/x86_64-w64-mingw32/lib/libkernel32.a "$TOOLS/kernel32.lib"
            ln -sf /usr/x86_64-w64-mingw32/lib/libmsvcrt.a "$TOOLS/msvcrt.lib"
            printf 'LIBRARY ntdll.dll\nEXPORTS __chkstk\n' >stack_probe.def
            llvm-dlltool -m i386:x86-64 -d stack_probe.def -l "$TOOLS/legacy_stdio_definitions.lib"
            export RUSTFLAGS="-Lnative=$TOOLS -Clink-arg=/noentry"
            ;;
    esac
    need "$CC" "${RUNNER[0]}"
}

# Debian's Rust has the source of `core`, and so builds for any target.
with_debian_rust() {
    need /usr/bin/cargo /usr/bin/rustc
    CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc BUILD_CORE=yes "$@"
}

# build NAME: installs the library under PREFIX.
build() {
    choose "$1"
    rm -rf "$PREFIX"
    with_debian_rust make -s -C "$ROOT" install prefix="$PREFIX" CARGO_TARGET_DIR="$OUT/cross/$1" \
        RUST_TARGET="$RUST_TARGET" CC="$CC" "${SETTINGS[@]}"
}

# run PROGRAM ARGUMENT...
run() { "${RUNNER[@]}" "$1$EXE" "${@:2}"; }

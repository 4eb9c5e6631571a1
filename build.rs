//! Gives the shared library the identity of liblz4, and tells the code which interface and vector path it has.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, process};

fn target(key: &str) -> String {
    env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default()
}

fn out_dir() -> PathBuf {
    env::var_os("OUT_DIR").unwrap().into()
}

fn link_argument(argument: &str) {
    println!("cargo::rustc-cdylib-link-arg={argument}");
}

/// Returns the version of liblz4 that the library stands in for.
fn choose_interface() -> &'static str {
    println!("cargo::rerun-if-env-changed=LZ4_INTERFACE");
    println!("cargo::rustc-check-cfg=cfg(interface_1_11)");
    match env::var_os("LZ4_INTERFACE").unwrap_or_default().to_string_lossy().as_ref() {
        "" | "1.10" => "1.10.0",
        "1.11" => {
            println!("cargo::rustc-cfg=interface_1_11");
            "1.11.1"
        }
        other => {
            eprintln!("LZ4_INTERFACE is {other}, and must be 1.10 or 1.11");
            process::exit(1)
        }
    }
}

fn name_elf_library() {
    link_argument("-Wl,-soname,liblz4.so.1");
    // Calls between our own exports must not bind to another liblz4 in the same process.
    link_argument("-Wl,-Bsymbolic-functions");
    // For musl, only the standard library would ask for it.
    if target("ENV") == "musl" {
        link_argument("-lc");
    }
}

fn rust_flags() -> Vec<String> {
    env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default().split_terminator('\x1F').map(String::from).collect()
}

/// Only rustc knows which linker the flags and its defaults come to, so it links an empty library.
fn linker_refuses(keyword: &str) -> bool {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap());
    rustc.args(["-", "--crate-type=cdylib", "--target", &env::var("TARGET").unwrap(), "--out-dir"]).arg(out_dir());
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}"))).args(rust_flags());
    let complaint = rustc.arg(format!("-Clink-arg=-Wl,-z,{keyword}")).output().unwrap().stderr;
    String::from_utf8_lossy(&complaint).contains(&format!("{keyword}: unknown"))
}

fn mark_for_shadow_stacks() {
    // With this flag, the compiler writes a note of its own.
    if target("POINTER_WIDTH") == "64" && !rust_flags().iter().any(|flag| flag.contains("cf-protection")) {
        println!("cargo::rustc-cfg=shadow_stack_note");
    }
    // The note is not enough for the shared object, since start files may lack it. gold cannot overrule them.
    if linker_refuses("shstk") {
        println!("cargo::warning=this linker cannot mark the shared library for shadow stacks");
    } else {
        link_argument("-Wl,-z,shstk");
    }
}

fn name_apple_library(version: &str) {
    println!("cargo::rerun-if-env-changed=LZ4_INSTALL_NAME_DIR");
    let folder = env::var("LZ4_INSTALL_NAME_DIR").unwrap_or("@rpath".into());
    link_argument(&format!("-Wl,-install_name,{folder}/liblz4.1.dylib"));
    link_argument(&format!("-Wl,-compatibility_version,1,-current_version,{version}"));
}

/// Cargo calls the file lz4.dll. This name is the one that programs record and look for.
fn name_mingw_library() {
    let definitions = out_dir().join("name.def");
    fs::write(&definitions, "LIBRARY liblz4.dll\n").unwrap();
    link_argument(definitions.to_str().unwrap());
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // For the tests that compile C.
    println!("cargo::rustc-env=TARGET={}", env::var("TARGET").unwrap());
    let version = choose_interface();
    match (target("VENDOR").as_str(), target("FAMILY").as_str()) {
        ("apple", _) => name_apple_library(version),
        (_, "unix") => name_elf_library(),
        (_, "windows") if target("ENV") == "gnu" => name_mingw_library(),
        _ => {}
    }

    println!("cargo::rustc-check-cfg=cfg(shadow_stack_note)");
    if target("ARCH") == "x86_64" && target("OS") == "linux" {
        mark_for_shadow_stacks();
    }

    println!("cargo::rustc-check-cfg=cfg(vector_path)");
    let may_use_vectors = env::var_os("CARGO_FEATURE_PORTABLE").is_none()
        && target("ENDIAN") == "little"
        && target("POINTER_WIDTH") == "64";
    if may_use_vectors && matches!(target("ARCH").as_str(), "x86_64" | "aarch64") {
        println!("cargo::rustc-cfg=vector_path");
    }
}

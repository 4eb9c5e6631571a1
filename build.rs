//! Gives the shared object the identity of liblz4, and says whether the target has a vector path.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,liblz4.so.1");
    // Calls between our own exports must not bind to another liblz4 in the same process.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic-functions");

    println!("cargo::rustc-check-cfg=cfg(vector_path)");
    if has_vector_path() {
        println!("cargo::rustc-cfg=vector_path");
    }
}

fn has_vector_path() -> bool {
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    env::var_os("CARGO_FEATURE_PORTABLE").is_none()
        && matches!(target("ARCH").as_str(), "x86_64" | "aarch64")
        && target("ENDIAN") == "little"
}

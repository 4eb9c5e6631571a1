//! Gives the shared object the identity of liblz4, and says whether the target has a vector path.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,liblz4.so.1");
    // Calls between our own exports must not bind to another liblz4 in the same process.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic-functions");

    println!("cargo::rustc-check-cfg=cfg(vector_path, avx2_path)");
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let may_use_vectors = env::var_os("CARGO_FEATURE_PORTABLE").is_none()
        && target("ENDIAN") == "little"
        && target("POINTER_WIDTH") == "64";
    match target("ARCH").as_str() {
        "x86_64" if may_use_vectors => println!("cargo::rustc-cfg=vector_path\ncargo::rustc-cfg=avx2_path"),
        "aarch64" if may_use_vectors => println!("cargo::rustc-cfg=vector_path"),
        _ => {}
    }
}

//! Gives the shared object the identity of liblz4.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,liblz4.so.1");
    // Calls between our own exports must not bind to another liblz4 in the same process.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-Bsymbolic-functions");
}

//! Tests of the built shared objects, through their C interface. Those that take minutes or
//! gigabytes are ignored here and run by `make test-long`.

#![allow(clippy::undocumented_unsafe_blocks, reason = "the blocks are C calls that follow the headers")]

#[path = "../support/mod.rs"]
mod support;

mod arguments;
mod blocks;
mod contract;
mod extensions;
mod file_faults;
mod files;
mod frames;
mod long;
mod margins;
mod memory;
mod properties;
mod samples;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use support::Libraries;
use support::api::{Api, Extensions};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The release build, both CPU paths with all assertions, and the reference.
static LIBRARIES: LazyLock<Libraries> = LazyLock::new(|| {
    assert!(Command::new("make").args(["-s", "test-libraries"]).current_dir(ROOT).status().unwrap().success());
    let ours = ["release", "checked", "portable/checked"].map(build_path);
    Libraries {
        ours: ours.iter().map(|path| (Api::load(path), Extensions::load(path))).collect(),
        reference: Api::load(&target_dir().join("reference/liblz4.so.1")),
    }
});

fn target_dir() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or(Path::new(ROOT).join("target"), PathBuf::from)
}

fn build_path(build: &str) -> PathBuf {
    target_dir().join(build).join("liblz4.so")
}

fn each_build(test: impl FnMut(&'static Api)) {
    LIBRARIES.each().for_each(test);
}

fn release() -> &'static Api {
    &LIBRARIES.ours[0].0
}

fn reference() -> &'static Api {
    &LIBRARIES.reference
}

/// Goes around the test harness, which would hide it.
#[allow(clippy::explicit_write, reason = "the harness captures `eprintln!`")]
fn report_skipped(what: &str) {
    use std::io::Write;
    writeln!(std::io::stderr(), "SKIPPED: {what}").unwrap();
}

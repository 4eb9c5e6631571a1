//! Tests of the built shared objects, through their C interface. Those that take minutes or
//! gigabytes are ignored here and run by `make test-long`.

#![allow(clippy::undocumented_unsafe_blocks, reason = "the blocks are C calls that follow the headers")]

#[path = "../support/builds.rs"]
mod builds;
#[path = "../support/mod.rs"]
mod support;

mod arguments;
mod blocks;
mod contract;
mod extensions;
mod fast_levels;
mod file_faults;
mod files;
mod frames;
mod high_levels;
mod interfaces;
mod leftovers;
mod long;
mod margins;
mod measuring;
mod memory;
mod properties;
mod ranges;
mod samples;
mod seeking;
mod stack;
mod workers;

use std::path::PathBuf;
use std::sync::LazyLock;

use support::Libraries;
use support::api::{Api, Extensions};

/// The release build, both CPU paths and the other interface with all assertions, and the reference.
static LIBRARIES: LazyLock<Libraries> = LazyLock::new(|| {
    let ours = [builds::release(), builds::checked(), builds::checked_portable()];
    let load = |path: PathBuf| (Api::load(&path), Extensions::load(&path));
    Libraries {
        ours: ours.map(load).into(),
        newer: Some(load(builds::checked_1_11())),
        reference: Api::load(&builds::reference()),
    }
});

fn each_build(test: impl FnMut(&'static Api)) {
    LIBRARIES.each().for_each(test);
}

/// The builds with all assertions, for 1.10 and for 1.11.
fn both_interfaces() -> [&'static (Api, Extensions); 2] {
    [&LIBRARIES.ours[1], LIBRARIES.newer.as_ref().unwrap()]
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

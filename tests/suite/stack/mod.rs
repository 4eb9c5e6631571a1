//! The stack that each exported function takes in the release build, measured on a fiber.

#![cfg(all(target_os = "linux", target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64")))]

/// Calls an export on the fiber, with each argument in a machine word.
macro_rules! call {
    ($work:expr, $name:ident($($argument:expr),*)) => {{
        let arguments = [$($argument as usize),*];
        $work.fiber.call(stringify!($name), &arguments)
    }};
}

/// The same, for a result that must not be an error code.
macro_rules! succeeds {
    ($work:expr, $name:ident $arguments:tt) => {
        crate::support::api::ok(call!($work, $name $arguments))
    };
}

mod blocks;
mod fiber;
mod frames;
mod streams;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use crate::builds;
use crate::support::data::{Kind, sample};
use fiber::Fiber;

const LIMIT: usize = 8 << 10;
/// For the calls below at level 1, which have nowhere else to keep its table.
const LIMIT_WITH_TABLE: usize = 24 << 10;
const TAKE_NO_STATE: [&str; 6] = [
    "LZ4_compress",
    "LZ4_compress_limitedOutput",
    "LZ4_compress_default",
    "LZ4_compress_fast",
    "LZ4_compress_destSize",
    "LZ4F_compressFrame",
];

/// One input at one level, for all functions that take such a level.
struct Work<'a> {
    fiber: &'a mut Fiber,
    level: i32,
    content: &'a [u8],
    dictionary: &'a [u8],
}

fn exports(library: &Path) -> Vec<String> {
    let listing = builds::run(Command::new("nm").args(["-D", "--defined-only"]).arg(library));
    let name = |line: &str| Some(line.split_once(" T ")?.1.split('@').next()?.to_owned());
    listing.lines().filter_map(name).collect()
}

#[test]
fn every_export_fits_in_8_kib_of_stack_or_24_with_a_table() {
    let library = builds::release();
    let mixed = [Kind::Words, Kind::Runs, Kind::Noise, Kind::Patchwork, Kind::Samples].map(|kind| sample(kind, 16_000));
    let (mixed, dictionary) = (mixed.concat(), sample(Kind::Words, 70_000));
    let (mut fiber, mut measured, mut over) = (Fiber::new(&library), Vec::new(), BTreeMap::new());
    for level in [1, -6, -60, 2, 3, 9, 12] {
        for content in [&mixed[..], &mixed[14_000..18_000], &mixed[..100], &mixed[..20]] {
            let work = &mut Work { fiber: &mut fiber, level, content, dictionary: &dictionary };
            work.block_functions();
            work.frame_functions();
            work.stream_functions();
        }
        for (name, depth) in fiber.take_depths() {
            let has_table = level <= 1 && TAKE_NO_STATE.contains(&name);
            assert!(!has_table || depth > LIMIT, "{name} needs no exception, or the measurement is broken");
            if depth > if has_table { LIMIT_WITH_TABLE } else { LIMIT } {
                over.entry(name).or_insert_with(String::new).push_str(&format!(" {depth} at level {level};"));
            }
            measured.push(name);
        }
    }
    let exports = exports(&library);
    let missed: Vec<_> = exports.iter().filter(|name| !measured.contains(&name.as_str())).collect();
    assert!(exports.len() >= 120 && missed.is_empty(), "not measured: {missed:?}");
    assert!(over.is_empty(), "too much stack: {over:#?}");
}

//! The scenarios, from fixed seeds. `SEEDS=first..last` runs others.

use std::env;
use std::panic::{self, AssertUnwindSafe};

use crate::LIBRARIES;
use crate::support::choices::Choices;
use crate::support::{lean, scenarios};

fn run(name: &str, count: u64) {
    let seeds = env::var("SEEDS").map_or(0..count, |range| {
        let (first, last) = range.split_once("..").unwrap();
        first.parse().unwrap()..last.parse().unwrap()
    });
    for seed in seeds {
        let mut bytes = [0; 2048];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let scenario = || scenarios::named(name)(&LIBRARIES, &mut Choices::new(&bytes));
        assert!(
            panic::catch_unwind(AssertUnwindSafe(scenario)).is_ok(),
            "{name} fails with SEEDS={seed}..{}",
            seed + 1
        );
    }
}

#[test]
fn block_decoding() {
    run("block_decoding", 10_000);
}

#[test]
fn block_measuring() {
    run("block_measuring", 2000);
}

#[test]
fn range_reading() {
    run("range_reading", 500);
}

#[test]
fn round_trip() {
    run("round_trip", 3000);
}

/// A long match is found 500 bytes after its start, and only with those does the block fit.
#[test]
fn dest_size_waits_for_a_match_that_is_found_late() {
    let choices = [&[0x48][..], &[0x95; 28], &[0x7E]].concat();
    scenarios::named("round_trip")(&LIBRARIES, &mut Choices::new(&choices));
}

#[test]
fn messages() {
    run("messages", 500);
}

#[test]
fn stream_calls() {
    run("stream_calls", 2000);
}

#[test]
fn frame_writing() {
    run("frame_writing", 800);
}

#[test]
fn frame_room() {
    run("frame_room", 600);
}

#[test]
fn frame_pieces() {
    run("frame_pieces", 400);
}

#[test]
fn frame_resuming() {
    run("frame_resuming", 400);
}

#[test]
fn file_seeking() {
    run("file_seeking", 300);
}

#[test]
fn frame_decoding() {
    run("frame_decoding", 1200);
}

#[test]
fn stream_reading() {
    run("stream_reading", 1000);
}

/// The lean fuzz targets, on their seeds with other knobs and some damage.
#[test]
fn lean_targets() {
    for target in lean::ALL {
        let (mut run, mut rng) = (target.start(&LIBRARIES), fastrand::Rng::with_seed(1));
        for mut input in target.seeds(&LIBRARIES).into_iter().cycle().take(10_000) {
            rng.fill(&mut input[..size_of::<lean::Knobs>()]);
            for _ in 0..rng.usize(..3) {
                let at = rng.usize(..input.len());
                input[at] = rng.u8(..);
            }
            let is_passed = panic::catch_unwind(AssertUnwindSafe(|| run(&input))).is_ok();
            assert!(is_passed, "{} fails on {input:02X?}", target.name);
        }
    }
}

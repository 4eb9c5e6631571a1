//! Races our shared object against the reference's in one process. docs/performance.md gives the
//! method and the cases.
//!
//! `versus REFERENCE.so OURS.so [FILE or FOLDER]...`, with `CASES`, `CHART` and `SIZE_CHART` in the environment.

#![allow(clippy::undocumented_unsafe_blocks, reason = "the blocks are C calls that follow the headers")]

#[path = "../../tests/support/mod.rs"]
mod support;

mod cases;
mod chart;
mod corpus;
mod race;
mod scaling;

use std::env;
use std::path::Path;

use cases::Case;
use race::Summary;
use support::api::{Api, Extensions};

const DEFAULT_CASES: &str = "d1,d9,d1:4096,D1,D1:1024,c1,c1:65536,c1:4096,c1:256,C1,c2,c3,c6,c9,c9:4096,c12,\
                             o1,o9,s1:16384,S1:16384,f1:4096,c-6,P1:4096,\
                             d1~32,d1~128,S1~128,M1~128,D1~128,c1~128,r1~32,r1~128,s1~128,m1~128,m2~128,m3~128,\
                             columns,hostile,linear,threads";

fn main() {
    let arguments: Vec<_> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [reference, ours, paths @ ..] = &arguments[..] else {
        return println!("Skipped: `make bench` builds the libraries and runs this.");
    };
    let (libraries, extensions) =
        ([reference, ours].map(|path| Api::load(Path::new(path))), Extensions::load(Path::new(ours)));
    let files = corpus::load(paths);
    let setting = |name| env::var(name).ok().filter(|value| !value.is_empty());

    let mut table = Vec::new();
    for name in setting("CASES").as_deref().unwrap_or(DEFAULT_CASES).split(',') {
        match name {
            "columns" => {
                for (name, columns) in corpus::columns() {
                    for case in ["d1", "d1:65536", "c1", "c1:65536"] {
                        table.push((
                            format!("{case}, {name}"),
                            race::over_files(&libraries, Case::parse(case), &columns),
                        ));
                    }
                }
            }
            "hostile" => scaling::hostile(&libraries[1]),
            "linear" => scaling::linear(&libraries[1], &files),
            "threads" => {
                scaling::threads(&extensions, &files);
                scaling::frame_workers(&libraries[1], &files);
            }
            _ => table.push((name.to_owned(), race::over_files(&libraries, Case::parse(name), &files))),
        }
    }
    if !table.is_empty() {
        println!("\n| Case | Reference, MB/s | Speed | Slowest file | Size | Largest file | lz4_flex: speed, size |");
        println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
        table.iter().for_each(|(name, summary)| println!("| {name} | {summary} |"));
    }
    if let Some(path) = setting("CHART") {
        let levels: Vec<Summary> =
            (1..=12).map(|level| race::over_files(&libraries, Case::parse(&format!("c{level}")), &files)).collect();
        std::fs::write(path, chart::levels(&levels)).unwrap();
    }
    if let Some(path) = setting("SIZE_CHART") {
        let panel = |(title, letter)| {
            let summary = |size| race::over_files(&libraries, Case::parse(&format!("{letter}1~{size}")), &files);
            (title, (4..=22).step_by(2).map(|bits| (1 << bits, summary(1 << bits))).collect())
        };
        std::fs::write(path, chart::sizes([("Encoding at level 1", 'r'), ("Decoding", 'd')].map(panel))).unwrap();
    }
}

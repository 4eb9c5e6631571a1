//! Runs the scenario or lean target that `TARGET` names on libFuzzer's bytes. `fuzz/run` builds and starts it.

#![no_main]

extern crate instrumented;

#[path = "../tests/support/mod.rs"]
mod support;

use std::cell::RefCell;
use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

use support::api::{Api, Extensions};
use support::choices::Choices;
use support::{Libraries, lean, scenarios};

static LIBRARIES: LazyLock<Libraries> = LazyLock::new(|| Libraries {
    ours: vec![(Api::linked(), Extensions::linked())],
    newer: None,
    reference: Api::load(Path::new(&env::var("REFERENCE").unwrap())),
});

thread_local! {
    static RUN: RefCell<Box<dyn FnMut(&[u8])>> = RefCell::new(start(&env::var("TARGET").unwrap()));
}

/// A lean target first adds its seeds to the folder `CORPUS_FOLDER`, if there is one.
fn start(name: &str) -> Box<dyn FnMut(&[u8])> {
    let Some(target) = lean::ALL.iter().find(|target| target.name == name) else {
        let scenario = scenarios::named(name);
        return Box::new(move |bytes| scenario(&LIBRARIES, &mut Choices::new(bytes)));
    };
    if let Some(folder) = env::var_os("CORPUS_FOLDER") {
        for (index, seed) in target.seeds(&LIBRARIES).iter().enumerate() {
            fs::write(Path::new(&folder).join(format!("seed-{index}")), seed).unwrap();
        }
    }
    Box::new(target.start(&LIBRARIES))
}

libfuzzer_sys::fuzz_target!(init: RUN.with(|_| ()), |bytes: &[u8]| RUN.with_borrow_mut(|run| run(bytes)));

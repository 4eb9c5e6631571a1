//! Runs the scenario that `TARGET` names on libFuzzer's bytes. `fuzz/run` builds and starts it.

#![no_main]

extern crate instrumented;

#[path = "../tests/support/mod.rs"]
mod support;

use std::env;
use std::path::Path;
use std::sync::LazyLock;

use support::Libraries;
use support::api::{Api, Extensions};
use support::choices::Choices;
use support::scenarios::{self, Scenario};

static SCENARIO: LazyLock<Scenario> = LazyLock::new(|| scenarios::named(&env::var("TARGET").unwrap()));

static LIBRARIES: LazyLock<Libraries> = LazyLock::new(|| Libraries {
    ours: vec![(Api::linked(), Extensions::linked())],
    reference: Api::load(Path::new(&env::var("REFERENCE").unwrap())),
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| SCENARIO(&LIBRARIES, &mut Choices::new(bytes)));

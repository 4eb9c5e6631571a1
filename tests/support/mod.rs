//! What the tests, the fuzz targets and the benchmark share. They reach every library through its
//! C interface.

#![allow(dead_code, reason = "each user takes a part")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "the blocks are C calls that follow the headers")]

pub(crate) mod api;
pub(crate) mod choices;
pub(crate) mod data;
pub(crate) mod disk;
pub(crate) mod edges;
pub(crate) mod encoder;
pub(crate) mod frames;
pub(crate) mod guarded;
pub(crate) mod lean;
pub(crate) mod measuring;
pub(crate) mod model;
pub(crate) mod ranges;
pub(crate) mod scenarios;

use api::{Api, Extensions};

pub(crate) struct Libraries {
    /// Builds of ours, which must agree in every byte.
    pub(crate) ours: Vec<(Api, Extensions)>,
    /// One more, which stands in for liblz4 1.11.
    pub(crate) newer: Option<(Api, Extensions)>,
    pub(crate) reference: Api,
}

impl Libraries {
    pub(crate) fn each(&self) -> impl Iterator<Item = &Api> {
        self.ours.iter().map(|(api, _)| api)
    }

    pub(crate) fn of_both_interfaces(&self) -> impl Iterator<Item = &(Api, Extensions)> {
        self.ours.iter().take(2).chain(&self.newer)
    }

    /// Runs `work` on each of our builds, and returns the result that they all must give.
    pub(crate) fn agreed<T: PartialEq>(&self, mut work: impl FnMut(&Api) -> T) -> T {
        let mut results = self.each().map(&mut work);
        let first = results.next().unwrap();
        assert!(results.all(|other| other == first), "our builds disagree");
        first
    }
}

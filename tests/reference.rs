//! The reference's `fuzzer` and `frametest`, compiled unmodified and run on our shared object.

#[path = "support/builds.rs"]
mod builds;

use std::ffi::c_int;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use builds::{root, run};

/// Without a seed a program runs its unit tests first, and prints the seed that it draws.
fn passes(program: &str, rounds: u32, headers: impl FnOnce(&Path) -> PathBuf) {
    let (source, test) = (builds::reference_source(), std::thread::current());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test.name().unwrap());
    fs::create_dir_all(&folder).unwrap();
    fs::copy(builds::release(), folder.join("liblz4.so.1")).unwrap();
    // Of the reference's library only xxhash is compiled in, and only its header lies beside ours.
    fs::copy(source.join("lib/xxhash.h"), folder.join("xxhash.h")).unwrap();

    let includes = [headers(&source), folder.clone(), source.join("programs"), source.join("tests")];
    let sources = [&format!("tests/{program}.c"), "tests/datagen.c", "programs/lorem.c", "lib/xxhash.c"];
    let mut compiler = builds::c_build(1).includes(includes).get_compiler().to_command();
    compiler.args(sources.map(|file| source.join(file))).arg(root().join("ctests/programs/announce.c"));
    run(compiler.args(["liblz4.so.1", "-o", program]).current_dir(&folder));

    let mut command = Command::new(folder.join(program));
    command.args(["--no-prompt", &format!("-i{rounds}")]).env("LD_LIBRARY_PATH", &folder).current_dir(&folder);
    assert!(run(&mut command).contains(concat!("running on liblz4-rs ", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn fuzzer_with_our_headers() {
    passes("fuzzer", 1500, |_| root().join("include"));
}

#[test]
fn fuzzer_with_its_own_headers() {
    passes("fuzzer", 1500, |source| source.join("lib"));
}

#[test]
fn frametest_with_our_headers() {
    passes("frametest", 3000, |_| root().join("include"));
}

#[test]
fn frametest_with_its_own_headers() {
    passes("frametest", 3000, |source| source.join("lib"));
}

/// `make reference` runs this for the file that it leaves.
#[test]
fn library_is_the_reference() {
    // SAFETY: the library has no initialisers, and the function has this signature.
    unsafe {
        let library = libloading::Library::new(builds::reference()).unwrap();
        assert_eq!(library.get::<unsafe extern "C" fn() -> c_int>(b"LZ4_versionNumber").unwrap()(), 11000);
        assert!(library.get::<*const ()>(b"LZ4RS_version").is_err());
    }
}

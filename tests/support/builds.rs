//! Builds the shared objects that the tests load: ours with Cargo, and the reference with `cc`.

#![allow(dead_code, reason = "each user takes a part")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::sync::Once;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub(crate) fn target_folder() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()
}

/// Returns what the command prints. It must succeed.
pub(crate) fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [printed, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{command:?}: {}\n{printed}{errors}", output.status);
    printed.into()
}

fn ours(profile: &str, features: &str, interface: Option<&str>, folder: &Path) -> PathBuf {
    let options = ["build", "--locked", "--profile", profile, "--features", features, "--target-dir"];
    let mut cargo = Command::new(env!("CARGO"));
    cargo.env_remove("LZ4_INTERFACE").envs(interface.map(|value| ("LZ4_INTERFACE", value)));
    run(cargo.args(options).arg(folder).current_dir(root()));
    folder.join(profile).join("liblz4.so")
}

/// The library that `make` ships, which has compiler flags that plain Cargo cannot be given.
pub(crate) fn release() -> PathBuf {
    static BUILT: Once = Once::new();
    let mut make = Command::new("make");
    make.current_dir(root()).env("CARGO_TARGET_DIR", target_folder()).env_remove("LZ4_INTERFACE");
    BUILT.call_once(|| drop(run(&mut make)));
    target_folder().join("lib/liblz4.so")
}

pub(crate) fn checked() -> PathBuf {
    ours("checked", "", None, target_folder())
}

pub(crate) fn checked_portable() -> PathBuf {
    ours("checked", "portable", None, &target_folder().join("portable"))
}

pub(crate) fn checked_1_11() -> PathBuf {
    ours("checked", "", Some("1.11"), &target_folder().join("interface-1.11"))
}

/// The folder of liblz4 1.10.0.
pub(crate) fn reference_source() -> PathBuf {
    run(Command::new(root().join("build/scripts/reference-dir")).env("CARGO", env!("CARGO"))).trim_end().into()
}

/// Settings for the reference's C, whose warnings are not ours to mend.
pub(crate) fn c_build(optimisation: u32) -> cc::Build {
    let mut build = cc::Build::new();
    build.target(env!("TARGET")).host(env!("TARGET")).cargo_metadata(false);
    build.opt_level(optimisation).debug(false).warnings(false);
    build
}

/// The reference as a shared object of its own, bound to itself.
pub(crate) fn reference() -> PathBuf {
    let library = target_folder().join("reference/liblz4.so.1");
    if !library.exists() {
        let folder = reference_source().join("lib");
        let sources = ["lz4.c", "lz4file.c", "lz4frame.c", "lz4hc.c", "xxhash.c"].map(|name| folder.join(name));
        // Another test process may be at the same point.
        let draft = library.with_extension(process::id().to_string());
        fs::create_dir_all(library.parent().unwrap()).unwrap();
        let mut compiler = c_build(3).pic(true).define("XXH_NAMESPACE", "LZ4_").get_compiler().to_command();
        run(compiler.args(["-shared", "-Wl,-Bsymbolic"]).args(sources).arg("-o").arg(&draft));
        fs::rename(draft, &library).unwrap();
    }
    library
}

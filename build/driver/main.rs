//! `driver FOLDER [NAME=VALUE...]`: has Cargo build the library, and leaves it in the folder as C
//! toolchains expect it. Make, CMake and Meson all compile this with plain `rustc` and run it, so it
//! uses no crates.
//!
//! A setting that is not an argument is taken from the environment. docs/installing.md has
//! RUST_TARGET, BUILD_SHARED, BUILD_CORE and BRANCH_PROTECTION. SOURCE is the project's root, and
//! LINKER the C compiler that links for RUST_TARGET.

mod ar;
mod elf;
mod split;
mod unwind;

use std::error::Error;
use std::path::{self, Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, PartialEq)]
enum Platform {
    Elf,
    Apple,
    MinGw,
    Msvc,
    Wasm,
}

impl Platform {
    fn of(target: &str) -> Self {
        match target {
            _ if target.contains("-apple-") => Self::Apple,
            _ if target.ends_with("-msvc") => Self::Msvc,
            _ if target.contains("-windows-") => Self::MinGw,
            _ if target.starts_with("wasm") => Self::Wasm,
            _ => Self::Elf,
        }
    }

    /// Cargo's name for the archive, and ours.
    fn archive(self) -> (&'static str, &'static str) {
        if self == Self::Msvc { ("lz4.lib", "lz4_static.lib") } else { ("liblz4.a", "liblz4.a") }
    }

    /// The same for the files of the shared library. Two names for one file make the second a link.
    fn shared_files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Elf => &[("liblz4.so", "liblz4.so.1"), ("liblz4.so", "liblz4.so")],
            Self::Apple => &[("liblz4.dylib", "liblz4.1.dylib"), ("liblz4.dylib", "liblz4.dylib")],
            Self::MinGw => &[("lz4.dll", "liblz4.dll"), ("liblz4.dll.a", "liblz4.dll.a")],
            Self::Msvc => &[("lz4.dll", "lz4.dll"), ("lz4.dll.lib", "lz4.lib")],
            Self::Wasm => &[],
        }
    }
}

fn setting(name: &str) -> Option<String> {
    let argument = env::args().skip(2).find_map(|text| Some(text.strip_prefix(name)?.strip_prefix('=')?.to_owned()));
    argument.or_else(|| env::var(name).ok()).filter(|value| !value.is_empty())
}

fn switch(name: &str) -> Result<Option<bool>> {
    match setting(name).as_deref() {
        None => Ok(None),
        Some("yes") => Ok(Some(true)),
        Some("no") => Ok(Some(false)),
        Some(other) => Err(format!("{name} is {other}, and must be yes or no").into()),
    }
}

/// The program that a setting names. As in a makefile, options may follow it.
fn tool(name: &str) -> Command {
    let line = setting(name).unwrap_or(name.to_lowercase());
    let (program, options) = line.split_once(' ').filter(|_| !Path::new(&line).exists()).unwrap_or((&line, ""));
    let mut command = Command::new(program);
    command.args(options.split_whitespace());
    command
}

fn rustc_on_path() -> Option<PathBuf> {
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders).map(|folder| folder.join("rustc")).find(|file| file.exists())
}

fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

struct Build {
    target: String,
    platform: Platform,
    has_shared: bool,
    has_branch_protection: bool,
}

impl Build {
    fn from_settings() -> Result<Self> {
        let target = match setting("RUST_TARGET") {
            Some(target) => target,
            None => output_of(tool("RUSTC").args(["--print", "host-tuple"]))?,
        };
        let platform = Platform::of(target.trim());
        Ok(Self {
            target: target.trim().into(),
            platform,
            has_shared: switch("BUILD_SHARED")? != Some(false) && platform != Platform::Wasm,
            has_branch_protection: switch("BRANCH_PROTECTION")? == Some(true),
        })
    }

    fn rust_flags(&self) -> Result<Vec<&str>> {
        let mut flags = Vec::new();
        if self.has_shared && self.target.contains("-musl") {
            flags.push("-Ctarget-feature=-crt-static");
        }
        if self.has_branch_protection {
            // The C library's start files may lack landing pads, and we have no use for them. The link
            // fails if anything else does.
            flags.push("-Clink-arg=-nostartfiles");
            flags.extend(match (self.platform, self.target.split('-').next()) {
                (Platform::Elf, Some("x86_64")) => ["-Zcf-protection=full", "-Clink-arg=-Wl,-z,cet-report=error"],
                (Platform::Elf, Some("aarch64")) => {
                    ["-Zbranch-protection=bti,pac-ret", "-Clink-arg=-Wl,-z,force-bti,--fatal-warnings"]
                }
                _ => return Err("BRANCH_PROTECTION is for ELF on x86-64 and aarch64".into()),
            });
        }
        Ok(flags)
    }

    /// Returns the folder of Cargo's results.
    fn run_cargo(&self) -> Result<PathBuf> {
        let source = PathBuf::from(setting("SOURCE").unwrap_or(".".into()));
        let mut results = path::absolute(setting("CARGO_TARGET_DIR").map_or(source.join("target"), PathBuf::from))?;
        let mut cargo = tool("CARGO");
        // Cargo looks for .cargo/config.toml, and so for vendored crates, from its working folder.
        cargo.current_dir(source);
        cargo.args(["rustc", "--lib", "--release", "--locked", "--target-dir"]).arg(&results);
        // The archive alone needs no linker for the target. Natively, one build serves every setting.
        let is_cross = setting("RUST_TARGET").is_some();
        if is_cross && !self.has_shared {
            cargo.args(["--crate-type", "staticlib"]);
        }
        // This makes the library one object, with all of Rust's runtime private to it.
        cargo.env("CARGO_PROFILE_RELEASE_LTO", "true");
        cargo.envs(setting("LZ4_INSTALL_NAME_DIR").map(|folder| ("LZ4_INSTALL_NAME_DIR", folder)));
        // Naming the compiler that Cargo finds by itself would only make earlier builds stale.
        if let Some(rustc) = setting("RUSTC").filter(|rustc| rustc_on_path() != Some(rustc.into())) {
            cargo.env("RUSTC", rustc);
        }

        // Code without landing pads in `core` would void the protection.
        let builds_core = switch("BUILD_CORE")? == Some(true) || self.has_branch_protection;
        if builds_core {
            cargo.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std=core");
        }
        if builds_core || is_cross {
            cargo.args(["--target", &self.target]);
            results.push(&self.target);
        }
        let linker = format!("CARGO_TARGET_{}_LINKER", self.target.to_uppercase().replace(['-', '.'], "_"));
        if let (Some(compiler), None) = (setting("LINKER"), setting(&linker)) {
            cargo.env(linker, compiler);
        }
        let mut flags: Vec<_> = self.rust_flags()?.into_iter().map(String::from).collect();
        if builds_core && self.platform == Platform::MinGw {
            flags.push(format!("-Lnative={}", empty_start_files(&results)?.display()));
        }
        if !flags.is_empty() {
            cargo.env("CARGO_ENCODED_RUSTFLAGS", [users_rust_flags(), flags].concat().join("\x1F"));
        }
        // LLVM would put all constants in one section there, which ties the decoders to the encoders.
        if self.target.starts_with("powerpc64") {
            cargo.args(["--", "-Cllvm-args=-enable-global-merge=false"]);
        }
        output_of(&mut cargo)?;
        Ok(results.join("release"))
    }

    /// Beside the library, Cargo's archive has routines that every C compiler brings itself.
    fn finish_archive(&self, archive: Vec<u8>) -> Result<Vec<u8>> {
        if self.platform != Platform::Elf {
            return Ok(archive);
        }
        let mut objects = ar::objects(&archive).filter_map(elf::Object::parse);
        let library = objects.find(|object| object.symbols.iter().any(split::is_export));
        Ok(ar::write(&split::split(&library.ok_or("Cargo's archive has no ELF object with the library")?)))
    }
}

fn users_rust_flags() -> Vec<String> {
    match setting("CARGO_ENCODED_RUSTFLAGS") {
        Some(flags) => flags.split('\x1F').map(String::from).collect(),
        None => setting("RUSTFLAGS").unwrap_or_default().split_whitespace().map(String::from).collect(),
    }
}

/// On MinGW, rustc links two files of the prebuilt standard library, which serve only unwinding.
fn empty_start_files(results: &Path) -> Result<PathBuf> {
    let folder = results.join("start-files");
    fs::create_dir_all(&folder)?;
    for name in ["rsbegin.o", "rsend.o"] {
        fs::write(folder.join(name), ar::MAGIC)?;
    }
    Ok(folder)
}

/// Copies a file through `finish`. A copy that is current keeps its date, and a process that has the
/// old one mapped keeps running.
fn update(path: &Path, original: &Path, finish: impl FnOnce(Vec<u8>) -> Result<Vec<u8>>) -> Result<()> {
    let contents = finish(fs::read(original).map_err(|error| format!("cannot read {}: {error}", original.display()))?)?;
    if !fs::read(path).is_ok_and(|old| old == contents) {
        let draft = path.with_extension(std::process::id().to_string());
        fs::write(&draft, contents)?;
        fs::set_permissions(&draft, fs::metadata(original)?.permissions())?;
        fs::rename(draft, path)?;
    }
    Ok(())
}

fn link(path: &Path, neighbour: &str) -> Result<()> {
    #[cfg(unix)]
    if !path.is_symlink() {
        std::os::unix::fs::symlink(neighbour, path)?;
    }
    #[cfg(not(unix))]
    fs::copy(path.with_file_name(neighbour), path)?;
    Ok(())
}

fn run() -> Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or("usage: driver FOLDER [NAME=VALUE...]")?);
    let build = Build::from_settings()?;
    let results = build.run_cargo()?;
    fs::create_dir_all(&folder)?;

    let (theirs, ours) = build.platform.archive();
    update(&folder.join(ours), &results.join(theirs), |archive| build.finish_archive(archive))?;
    let files = if build.has_shared { build.platform.shared_files() } else { &[] };
    for (index, &(theirs, ours)) in files.iter().enumerate() {
        match files[..index].iter().find(|earlier| earlier.0 == theirs) {
            Some((_, first_name)) => link(&folder.join(ours), first_name)?,
            None => update(&folder.join(ours), &results.join(theirs), Ok)?,
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("liblz4-rs: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

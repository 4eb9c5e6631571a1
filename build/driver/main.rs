//! `driver FOLDER [NAME=VALUE...]`: has Cargo build the library, and leaves it in the folder as C
//! toolchains expect it. Make, CMake and Meson all compile this with plain `rustc` and run it, so it
//! uses no crates.
//!
//! A setting that is not an argument is taken from the environment. docs/ has RUST_TARGET,
//! LZ4_INTERFACE, LZ4_FEATURES, BUILD_SHARED, BUILD_CORE and BRANCH_PROTECTION. SOURCE is the
//! project's root, LINKER the C compiler that links for RUST_TARGET, and HEADER_FOLDER gets the
//! interface's headers.

mod ar;
mod elf;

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
    source: PathBuf,
    target: String,
    is_cross: bool,
    platform: Platform,
    interface: String,
    has_shared: bool,
    has_branch_protection: bool,
    builds_core: bool,
}

impl Build {
    fn from_settings() -> Result<Self> {
        let named = setting("RUST_TARGET").or(setting("CARGO_BUILD_TARGET")).filter(|target| target != "host-tuple");
        let host = output_of(tool("RUSTC").args(["--print", "host-tuple"]))?;
        let target = named.unwrap_or(host.trim().into());
        let platform = Platform::of(&target);
        let has_branch_protection = switch("BRANCH_PROTECTION")? == Some(true);
        Ok(Self {
            source: setting("SOURCE").unwrap_or(".".into()).into(),
            is_cross: target != host.trim(),
            target,
            platform,
            interface: setting("LZ4_INTERFACE").unwrap_or("1.10".into()),
            has_shared: switch("BUILD_SHARED")? != Some(false) && platform != Platform::Wasm,
            has_branch_protection,
            // Code without landing pads in `core` would void the protection.
            builds_core: switch("BUILD_CORE")? == Some(true) || has_branch_protection,
        })
    }

    /// For the last crate alone, where LTO makes all machine code. They leave the user's flags as they are.
    fn code_flags(&self) -> &[&str] {
        match self.target.split('-').next() {
            // Intel's Skylake family does not cache a jump that crosses such a boundary or ends on one.
            Some("x86_64") => &["-Cllvm-args=-x86-branches-within-32B-boundaries"],
            // LLVM would put all constants in one section, which ties the decoders to the encoders.
            Some("powerpc64" | "powerpc64le") => &["-Cllvm-args=-enable-global-merge=false"],
            _ => &[],
        }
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
        let folder = path::absolute(setting("CARGO_TARGET_DIR").map_or(self.source.join("target"), PathBuf::from))?;
        let results = folder.join(&self.target);
        let mut cargo = tool("CARGO");
        // Cargo looks for .cargo/config.toml, and so for vendored crates, from its working folder.
        cargo.current_dir(&self.source);
        // Without `--target`, Cargo's configuration could send the results elsewhere.
        cargo.args(["rustc", "--lib", "--release", "--locked", "--target", &self.target, "--target-dir"]).arg(folder);
        cargo.args(setting("LZ4_FEATURES").map(|features| format!("--features={features}")));
        cargo.env("LZ4_INTERFACE", &self.interface);
        // The archive alone needs no linker for the target. Natively, one build serves every setting.
        if (self.is_cross || self.builds_core) && !self.has_shared {
            cargo.args(["--crate-type", "staticlib"]);
        }
        // This makes the library one object, with all of Rust's runtime private to it.
        cargo.env("CARGO_PROFILE_RELEASE_LTO", "true");
        cargo.envs(setting("LZ4_INSTALL_NAME_DIR").map(|folder| ("LZ4_INSTALL_NAME_DIR", folder)));
        // Naming the compiler that Cargo finds by itself would only make earlier builds stale.
        if let Some(rustc) = setting("RUSTC").filter(|rustc| rustc_on_path() != Some(rustc.into())) {
            cargo.env("RUSTC", rustc);
        }

        if self.builds_core {
            cargo.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std=core");
        }
        let linker = format!("CARGO_TARGET_{}_LINKER", self.target.to_uppercase().replace(['-', '.'], "_"));
        if let (Some(compiler), None) = (setting("LINKER"), setting(&linker)) {
            cargo.env(linker, compiler);
        }
        let mut flags: Vec<_> = self.rust_flags()?.into_iter().map(String::from).collect();
        if self.builds_core && self.platform == Platform::MinGw {
            flags.push(format!("-Lnative={}", empty_start_files(&results)?.display()));
        }
        if !flags.is_empty() {
            cargo.env("CARGO_ENCODED_RUSTFLAGS", [users_rust_flags(), flags].concat().join("\x1F"));
        }
        output_of(cargo.arg("--").args(self.code_flags()))?;
        Ok(results.join("release"))
    }

    /// Beside the library, Cargo's archive has routines that every C compiler brings itself.
    fn finish_archive(&self, archive: Vec<u8>) -> Result<Vec<u8>> {
        if self.platform != Platform::Elf {
            return Ok(archive);
        }
        let library = ar::members(&archive).find_map(elf::finish);
        let (object, exports) = library.ok_or("Cargo's archive has no ELF object with the library")?;
        Ok(ar::holding(&object, &exports))
    }

    /// The headers of 1.11 differ in the version alone, from which the rest follows by `#if`.
    fn finish_header(&self, header: Vec<u8>) -> Result<Vec<u8>> {
        let is_1_11 = self.interface == "1.11";
        let finish = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["#define", name, "10", ..] if is_1_11 && name.ends_with("_VERSION_MINOR") => line.replacen("10", "11", 1),
            ["#define", "LZ4_VERSION_RELEASE", "0", ..] if is_1_11 => line.replacen('0', "1", 1),
            _ => line.into(),
        };
        Ok(String::from_utf8(header)?.split_inclusive('\n').map(finish).collect::<String>().into())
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
    if let Some(folder) = setting("HEADER_FOLDER").map(PathBuf::from) {
        fs::create_dir_all(&folder)?;
        for header in fs::read_dir(build.source.join("include"))? {
            let header = header?;
            update(&folder.join(header.file_name()), &header.path(), |text| build.finish_header(text))?;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("liblz4-rs: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

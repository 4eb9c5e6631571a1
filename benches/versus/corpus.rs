//! The files to race on.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::support::data::{Kind, sample};

/// Smaller files mislead, since the branch predictor learns them.
const FILE_LEN: usize = 4 << 20;

pub(crate) struct Sample {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        return vec![path.into()];
    };
    let mut entries: Vec<_> = entries
        .flatten()
        .filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_symlink()))
        .map(|entry| entry.path())
        .collect();
    entries.sort();
    entries.iter().flat_map(|entry| files_under(entry)).collect()
}

fn joined(name: &str, files: impl IntoIterator<Item = PathBuf>) -> Sample {
    let mut bytes = Vec::new();
    for file in files.into_iter().filter_map(|path| File::open(path).ok()) {
        let wanted = FILE_LEN - bytes.len();
        if wanted == 0 || file.take(wanted as u64).read_to_end(&mut bytes).is_err() {
            break;
        }
    }
    Sample { name: name.into(), bytes }
}

/// The first 4 MiB of each file, or else of some kinds of files that most systems have.
pub(crate) fn load(paths: &[String]) -> Vec<Sample> {
    let samples: Vec<_> = if paths.is_empty() {
        let folders = ["/usr/include", "/usr/bin", "/usr/share/perl", "/usr/share/locale", "/var/lib/dpkg/info"];
        folders
            .iter()
            .map(|folder| joined(folder, files_under(Path::new(folder))))
            .filter(|sample| sample.bytes.len() >= 1 << 20)
            .collect()
    } else {
        let files = paths.iter().flat_map(|path| files_under(Path::new(path)));
        files.map(|path| joined(&path.file_name().unwrap().to_string_lossy(), [path.clone()])).collect()
    };
    assert!(!samples.is_empty(), "no files found: name some with CORPUS=");
    samples.iter().for_each(|sample| assert!(!sample.bytes.is_empty(), "{} is empty or cannot be read", sample.name));
    samples
}

/// Generated columns of numbers, in groups.
pub(crate) fn columns() -> [(&'static str, Vec<Sample>); 3] {
    let generated = |&kind: &Kind| Sample { name: format!("{kind:?}"), bytes: sample(kind, FILE_LEN / 2) };
    [
        ("sorted columns", &Kind::SORTED_COLUMNS[..]),
        ("other columns", &Kind::OTHER_COLUMNS),
        ("changing columns", &[Kind::Columns]),
    ]
    .map(|(name, kinds)| (name, kinds.iter().map(generated).collect()))
}

//! Frames that other programs wrote, if `SAMPLES` names a folder of them. Each `NAME.lz4` has its
//! content's hash in the folder's `SHA256`; any other file is searched for embedded frames.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::frames::Decoder;
use crate::{each_build, reference, report_skipped};

fn sha256(bytes: &[u8]) -> String {
    let mut child = Command::new("sha256sum").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()[..64].into()
}

#[test]
fn frames_from_other_programs_decode() {
    let Some(folder) = env::var_os("SAMPLES").map(PathBuf::from) else {
        return report_skipped("frames from other programs, since SAMPLES is not set");
    };
    let hashes = fs::read_to_string(folder.join("SHA256")).unwrap();
    for path in
        fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("SHA256"))
    {
        let (bytes, name) = (fs::read(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
        if let Some(name) = name.strip_suffix(".lz4") {
            each_build(|api| {
                assert!(hashes.contains(&format!("{}  {name}", sha256(&api.unframe(&bytes, &[]).unwrap()))))
            });
            continue;
        }
        let starts: Vec<_> =
            (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&[0x04, 0x22, 0x4D, 0x18])).collect();
        assert!(!starts.is_empty(), "{name} has no frame");
        for &start in &starts {
            let decode = |api| Decoder::new(api).frame(&mut &bytes[start..], &[]).unwrap();
            each_build(|api| assert!(decode(api) == decode(reference())));
        }
        println!("{name}: {} embedded frames", starts.len());
    }
}

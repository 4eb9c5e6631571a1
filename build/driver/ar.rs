//! Archives in the format of GNU `ar`, without dates or owners.

pub(crate) const MAGIC: &[u8] = b"!<arch>\n";
const HEADER_SIZE: usize = 60;

pub(crate) struct Member {
    pub(crate) contents: Vec<u8>,
    /// The symbols that make a linker load it.
    pub(crate) defines: Vec<String>,
}

/// The contents of the members, less the index and the table of long names.
pub(crate) fn objects(archive: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = archive.strip_prefix(MAGIC).unwrap_or_default();
    let members = std::iter::from_fn(move || {
        let header = rest.split_off(..HEADER_SIZE)?;
        let size: usize = str::from_utf8(&header[48..58]).ok()?.trim().parse().ok()?;
        Some((header, &rest.split_off(..size.next_multiple_of(2))?[..size]))
    });
    members.filter(|(header, _)| !matches!(header, [b'/', b' ' | b'/', ..])).map(|(_, contents)| contents)
}

pub(crate) fn write(members: &[Member]) -> Vec<u8> {
    let names = || members.iter().flat_map(|member| &member.defines);
    let index_size = 4 + names().map(|name| 4 + name.len() + 1).sum::<usize>();
    let body_start = MAGIC.len() + HEADER_SIZE + index_size.next_multiple_of(2);

    let (mut index, mut body) = ((names().count() as u32).to_be_bytes().to_vec(), Vec::new());
    for (number, member) in members.iter().enumerate() {
        index.extend(((body_start + body.len()) as u32).to_be_bytes().repeat(member.defines.len()));
        append(&mut body, &format!("lz4_{number:03}.o/"), &member.contents);
    }
    index.extend(names().flat_map(|name| name.bytes().chain([0])));

    let mut archive = MAGIC.to_vec();
    append(&mut archive, "/", &index);
    [archive, body].concat()
}

fn append(archive: &mut Vec<u8>, name: &str, contents: &[u8]) {
    let (date, owner, group, mode, size) = (0, 0, 0, 644, contents.len());
    archive.extend(format!("{name:<16}{date:<12}{owner:<6}{group:<6}{mode:<8}{size:<10}`\n").bytes());
    archive.extend(contents);
    archive.resize(archive.len().next_multiple_of(2), b'\n');
}

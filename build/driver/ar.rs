//! Archives in the format of GNU `ar`, without dates or owners.

pub(crate) const MAGIC: &[u8] = b"!<arch>\n";
const HEADER_SIZE: usize = 60;

/// The contents of the members, among them the index.
pub(crate) fn members(archive: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = archive.strip_prefix(MAGIC).unwrap_or_default();
    std::iter::from_fn(move || {
        let header = rest.split_off(..HEADER_SIZE)?;
        let size: usize = str::from_utf8(&header[48..58]).ok()?.trim().parse().ok()?;
        Some(&rest.split_off(..size.next_multiple_of(2))?[..size])
    })
}

/// An archive of one object, which a linker loads for any of `symbols`.
pub(crate) fn holding(object: &[u8], symbols: &[String]) -> Vec<u8> {
    let names: Vec<u8> = symbols.iter().flat_map(|name| name.bytes().chain([0])).collect();
    let object_start = MAGIC.len() + HEADER_SIZE + (4 + 4 * symbols.len() + names.len()).next_multiple_of(2);
    let places = (object_start as u32).to_be_bytes().repeat(symbols.len());
    let index = [&(symbols.len() as u32).to_be_bytes()[..], &places, &names].concat();
    [MAGIC, &member("/", &index), &member("liblz4-rs.o/", object)].concat()
}

fn member(name: &str, contents: &[u8]) -> Vec<u8> {
    let (date, owner, group, mode, size) = (0, 0, 0, 644, contents.len());
    let header = format!("{name:<16}{date:<12}{owner:<6}{group:<6}{mode:<8}{size:<10}`\n");
    [header.as_bytes(), contents, &b"\n"[..size % 2]].concat()
}

//! What the targets share. A zip's checksums would stop every mutation, so inputs spell one out.

use std::io::Write;

use tempfile::NamedTempFile;

/// It starts each member of an archive, and is followed by the member's name and a line break.
const MEMBER: &[u8] = b"\n@@";

/// A file of these bytes, or a zip if they start with a member.
pub fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    let Some(mut rest) = bytes.strip_prefix(MEMBER) else {
        file.write_all(bytes).unwrap();
        return file;
    };
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    while let Some((name, after)) = split(rest, b"\n") {
        let content;
        (content, rest) = split(after, MEMBER).unwrap_or((after, &[]));
        let options = zip::write::SimpleFileOptions::default();
        // A name that is repeated is refused.
        if archive
            .start_file(String::from_utf8_lossy(name), options)
            .is_ok()
        {
            archive.write_all(content).unwrap();
        }
    }
    file.write_all(archive.finish().unwrap().get_ref()).unwrap();
    file
}

fn split<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let place = bytes.windows(mark.len()).position(|part| part == mark)?;
    Some((&bytes[..place], &bytes[place + mark.len()..]))
}

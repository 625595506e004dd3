//! What goes into a file, without having to be in memory all at once.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::path::Path;

pub(crate) trait Contents {
    /// Writes the same bytes at every call.
    fn write_to(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Whether the file at `path` holds just these.
    fn is_in(&self, path: &Path) -> bool {
        let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return false };
        let mut rest = Comparison(BufReader::new(file));
        self.write_to(&mut rest).is_ok() && rest.0.bytes().next().is_none()
    }
}

impl Contents for [u8] {
    fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self)
    }
}

impl Contents for Vec<u8> {
    fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self)
    }
}

/// What the file holds.
impl Contents for Path {
    fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        io::copy(&mut File::open(self)?, out).map(drop)
    }
}

/// Fails at the first write that is not what comes next in the file.
struct Comparison(BufReader<File>);

impl Write for Comparison {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let ahead = self.0.fill_buf()?;
        let count = ahead.len().min(bytes.len());
        if ahead[..count] != bytes[..count] {
            return Err(ErrorKind::InvalidData.into());
        }
        self.0.consume(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_holds_only_what_it_equals_to_the_last_byte() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let bytes = vec![7; 20_000];
        assert!(!bytes.is_in(&path) && !bytes.is_in(folder.path()));
        std::fs::write(&path, &bytes).unwrap();
        assert!(bytes.is_in(&path) && path.is_in(&path));
        for other in [&bytes[1..], &[&bytes[..], &[7]].concat(), &[&bytes[1..], &[8]].concat()] {
            assert!(!other.is_in(&path));
        }
    }
}

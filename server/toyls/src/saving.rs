//! Giving a source file a new text, and losing nothing.
//!
//! The new text first goes to a file of its own, so a full disk harms nothing. If that copy can be made the same as the
//! original in all else, it takes the original's name, which is atomic. Otherwise the original is written over, which
//! keeps its hard links, owner and access list, and the copy is the safeguard meanwhile.

use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::source::Source;

/// Gives the file these bytes, unless it no longer holds `old`, or the user may not write it.
pub fn save(path: &Path, old: &Source, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize()?;
    let found = target.metadata()?;
    // The system lets an administrator write a read-only file, but the mark still says that nobody should.
    if found.permissions().readonly() || !found.is_file() {
        return Err(io::Error::other("it is read-only, or not an ordinary file"));
    }
    let (mut copy, is_beside) = match NamedTempFile::new_in(target.parent().unwrap_or(&target)) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => (NamedTempFile::new()?, false),
        beside => (beside?, true),
    };
    copy.as_file_mut().write_all(bytes)?;
    copy.as_file().sync_all()?;

    // From here on no step is slow, so that nobody's save slips in.
    let mut original = OpenOptions::new().read(true).write(true).open(&target)?;
    let can_replace = is_beside && make_alike(copy.as_file(), &original).unwrap_or(false);
    if !Source::from_reader(&original).is_ok_and(|now| now.text == old.text && now.encoding == old.encoding) {
        return Err(io::Error::other("something else has changed it meanwhile; try again"));
    }
    if can_replace {
        return copy.persist(target).map(|_| ()).map_err(|failure| failure.error);
    }
    grow(&mut original, bytes)?;
    overwrite(&mut original, bytes).map_err(|error| match copy.keep() {
        Ok((_, kept)) => io::Error::other(format!("{error}; its whole text is in {}", kept.display())),
        Err(_) => error,
    })
}

/// Takes the room that `bytes` need beyond the file's end, or else leaves the file as it was.
fn grow(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    let length = file.seek(SeekFrom::End(0))?;
    let Some(tail) = bytes.get(length as usize..) else { return Ok(()) };
    file.write_all(tail).or_else(|error| file.set_len(length).and(Err(error)))
}

fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Gives `copy` the owner and mode of `original`, and says whether it can then stand in for it.
#[cfg(target_os = "linux")]
fn make_alike(copy: &File, original: &File) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let wanted = original.metadata()?;
    if wanted.nlink() > 1 || extended_attributes(copy)? != extended_attributes(original)? {
        return Ok(false);
    }
    fchown(copy, Some(wanted.uid()), Some(wanted.gid()))?;
    copy.set_permissions(wanted.permissions())?;
    Ok(true)
}

/// Elsewhere there is no plain way to compare access lists.
#[cfg(not(target_os = "linux"))]
fn make_alike(_copy: &File, _original: &File) -> io::Result<bool> {
    Ok(false)
}

/// By name. An access list is one of them.
#[cfg(target_os = "linux")]
fn extended_attributes(file: &File) -> io::Result<std::collections::BTreeMap<Vec<u8>, Vec<u8>>> {
    /// The system's limit, for all the names and for each value.
    const LONGEST: usize = 64 << 10;
    let (mut names, mut value) = (vec![0; LONGEST], vec![0; LONGEST]);
    let length = rustix::fs::flistxattr(file, &mut names[..])?;
    let with_value = |name: &[u8]| {
        let length = rustix::fs::fgetxattr(file, name, &mut value[..])?;
        Ok((name.to_vec(), value[..length].to_vec()))
    };
    names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(with_value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_made_meanwhile_stays() {
        let folder = tempfile::tempdir().unwrap();
        let (path, link) = (folder.path().join("a.nocap"), folder.path().join("b.nocap"));
        for is_linked in [false, true] {
            std::fs::write(&path, "old").unwrap();
            let old = Source::read(&path).unwrap();
            if is_linked {
                std::fs::hard_link(&path, &link).unwrap();
            }
            // It has the same length, and may have the same time.
            std::fs::write(&path, "new").unwrap();
            assert!(save(&path, &old, b"formatted").unwrap_err().to_string().contains("meanwhile"));
            assert_eq!(std::fs::read(&path).unwrap(), b"new");
            assert_eq!(folder.path().read_dir().unwrap().count(), 1 + usize::from(is_linked));
        }
    }
}

//! Replacing a user's file, so that it is always either the old text or the new.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use kenpali_analysis::Source;

use super::input::display_name;

/// Writes new text over the file that `original` was read from, in the same encoding, and tells
/// whether it differed. Links and permissions stay, and an unchanged file is not touched.
pub(super) fn write_back(original: &Source, text: &str) -> Result<bool> {
    if text == original.text() {
        return Ok(false);
    }
    let write = || {
        let path = original.origin().path().context("it is not a file")?.canonicalize()?;
        let metadata = fs::metadata(&path)?;
        ensure!(metadata.is_file(), "it is not a regular file");
        // Renaming over a file ignores the file's own permissions.
        ensure!(!metadata.permissions().readonly(), "it is read-only");
        let encoding = original.encoding();
        let (current, new) = (fs::read(&path)?, encoding.encode(text));
        // A file that a link also leads to may have been written through that already.
        if current == new {
            return Ok(());
        }
        ensure!(current == encoding.encode(original.text()), "it changed after it was read");
        Ok(replace(&path, &metadata, &new)?)
    };
    write().with_context(|| format!("cannot write {}", display_name(original.origin())))?;
    Ok(true)
}

fn replace(path: &Path, metadata: &fs::Metadata, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut draft = tempfile::Builder::new().prefix(".kenpali-").tempfile_in(folder)?;
    draft.as_file_mut().write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only a privileged user may give a file away, but any member may keep its group.
        _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(draft.as_file(), None, Some(metadata.gid())));
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    // A full disk may only show here, and a crash must not leave an empty file under the name.
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use kenpali_analysis::{Analysis, File};

    use super::*;
    use crate::disk;

    fn read(path: &Path) -> Arc<File> {
        let analysis = Analysis::new(&disk::workspace());
        analysis.file(analysis.id(&disk::origin(path))).unwrap()
    }

    #[cfg(unix)]
    #[test]
    fn links_permissions_and_encoding_stay() {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real.kpc"), folder.path().join("link.kpc"));
        fs::write(&real, b"\xFF\xFE1\0").unwrap();
        fs::set_permissions(&real, fs::Permissions::from_mode(0o751)).unwrap();
        symlink(&real, &link).unwrap();

        let inode = fs::metadata(&real).unwrap().ino();
        assert!(!write_back(&read(&link), "1").unwrap());
        assert_eq!(fs::metadata(&real).unwrap().ino(), inode);

        assert!(write_back(&read(&link), "2").unwrap());
        assert!(link.is_symlink());
        assert_eq!(fs::read(&real).unwrap(), b"\xFF\xFE2\0");
        assert_eq!(fs::metadata(&real).unwrap().mode() & 0o777, 0o751);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_file_that_changed_or_is_read_only_is_left_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.kpc");
        let refusal = |file: &File| write_back(file, "3").unwrap_err().root_cause().to_string();
        fs::write(&path, "1").unwrap();
        let stale = read(&path);
        fs::write(&path, "2").unwrap();
        assert_eq!(refusal(&stale), "it changed after it was read");

        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        assert_eq!(refusal(&read(&path)), "it is read-only");
        assert_eq!(fs::read_to_string(&path).unwrap(), "2");
    }
}

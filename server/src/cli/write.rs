//! Replacing a user's file, by renaming a draft over it. Only where that would lose a hard link,
//! an owner or an attribute is the file itself written, with the draft as a copy meanwhile.

use std::fs;
use std::io::{self, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use kenpali_analysis::Source;

use super::input::display_name;

/// Writes new text over the file that `original` was read from, in the same encoding, and tells
/// whether it differed. Its links, owner and attributes stay, and an unchanged file is not touched.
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
        ensure!(current == encoding.encode(original.text()), "it changed after it was read");
        replace(&path, &metadata, &current, &new)
    };
    write().with_context(|| format!("cannot write {}", display_name(original.origin())))?;
    Ok(true)
}

fn replace(path: &Path, metadata: &fs::Metadata, old: &[u8], new: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut file = fs::File::options().write(true).open(path)?;
    let mut draft = match tempfile::Builder::new().prefix(".kenpali-").tempfile_in(folder) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            tempfile::NamedTempFile::new()
        }
        draft => draft,
    }?;
    // A full disk may only show in `sync_all`, and must show before the original is touched.
    draft.as_file_mut().write_all(new)?;
    let can_stand_in =
        draft.path().starts_with(folder) && copy_identity(&file, metadata, draft.as_file()).is_ok();
    draft.as_file().sync_all()?;
    if can_stand_in {
        drop(file);
        draft.persist(path)?;
        return Ok(());
    }
    let Err(error) = overwrite(&mut file, new) else { return Ok(()) };
    if overwrite(&mut file, old).is_ok() {
        return Err(error.into());
    }
    bail!("{error}; its new text is in {}", draft.keep()?.1.display())
}

fn overwrite(file: &mut fs::File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Fails if the draft cannot be all that the original is.
#[cfg(unix)]
fn copy_identity(original: &fs::File, metadata: &fs::Metadata, draft: &fs::File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    if metadata.nlink() > 1 {
        return Err(io::Error::other("the file has other names"));
    }
    fchown(draft, Some(metadata.uid()), Some(metadata.gid()))?;
    // Access control lists are among these. A file system may have none at all.
    for name in original.list_xattr().into_iter().flatten() {
        draft.set_xattr(&name, &original.get_xattr(&name)?.unwrap_or_default())?;
    }
    draft.set_permissions(metadata.permissions())
}

#[cfg(not(unix))]
fn copy_identity(_: &fs::File, _: &fs::Metadata, _: &fs::File) -> io::Result<()> {
    Err(io::Error::other("hard links and access lists cannot be seen here"))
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

//! The one place where SemGuS files are read and written.

mod encoding;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use encoding::Encoding;
use semlens_ide::TextEdit;

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: u64 = semlens_syntax::MAX_BYTES as u64;

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read it: {0}")]
    Read(#[source] io::Error),
    #[error("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is not valid {encoding} at byte {offset}; save it as UTF-8")]
    Undecodable { encoding: &'static str, offset: usize },
    #[error("it holds a NUL character, so it is not a text file")]
    Binary,
    #[error("it has changed since it was read")]
    Changed,
    #[error("it is read-only")]
    ReadOnly,
    #[error("it is not a regular file")]
    Irregular,
    #[error("cannot write it: {0}")]
    Write(#[source] io::Error),
}

/// A file's text, with all that is needed to write it back byte for byte.
#[derive(Clone, Debug)]
pub struct SourceFile {
    path: PathBuf,
    text: String,
    encoding: Encoding,
}

impl SourceFile {
    pub fn read(path: impl Into<PathBuf>) -> Result<SourceFile, FileError> {
        let path = path.into();
        let (text, encoding) = Encoding::decode(read_bytes(&path)?)?;
        Ok(SourceFile { path, text, encoding })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The text without its byte-order mark. Line ends are as in the file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file's bytes with these edits made, in its own encoding.
    pub fn encode(&self, edits: &[TextEdit]) -> Vec<u8> {
        self.encoding.encode(&self.text, edits)
    }

    /// Replaces the file with its edited text in one step, or leaves it as it is.
    pub fn write(&self, edits: &[TextEdit]) -> Result<(), FileError> {
        // Renaming over a link would replace the link, and leave the file that it names as it was.
        let target = fs::canonicalize(&self.path).map_err(gone_or_unwritable)?;
        let metadata = fs::metadata(&target).map_err(gone_or_unwritable)?;
        let Some(folder) = target.parent().filter(|_| metadata.is_file()) else { return Err(FileError::Irregular) };
        // A rename asks only the folder's permission, so the file's own is asked here.
        if metadata.permissions().readonly() {
            return Err(FileError::ReadOnly);
        }
        File::options().append(true).open(&target).map_err(gone_or_unwritable)?;

        let mut draft = tempfile::Builder::new().prefix(".semlens-").tempfile_in(folder).map_err(FileError::Write)?;
        draft.write_all(&self.encode(edits)).map_err(FileError::Write)?;
        keep_owner(draft.as_file(), &metadata);
        keep_attributes(&target, draft.path()).map_err(FileError::Write)?;
        draft.as_file().set_permissions(metadata.permissions()).map_err(FileError::Write)?;
        draft.as_file().sync_all().map_err(FileError::Write)?;
        if read_bytes(&target).ok() != Some(self.encode(&[])) {
            return Err(FileError::Changed);
        }
        draft.persist(&target).map(drop).map_err(|failure| FileError::Write(failure.error))
    }
}

fn gone_or_unwritable(error: io::Error) -> FileError {
    if error.kind() == io::ErrorKind::NotFound { FileError::Changed } else { FileError::Write(error) }
}

/// Only a privileged user can give a file away, and anyone else owns the new file as after any editor's save.
fn keep_owner(_draft: &File, _original: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(_draft, Some(_original.uid()), None);
        let _ = fchown(_draft, None, Some(_original.gid()));
    }
}

/// Copies extended attributes, and with them access lists. Security labels are the system's to give, and may be refused.
fn keep_attributes(original: &Path, draft: &Path) -> io::Result<()> {
    // A system or a file system that has none fails to list them.
    for name in xattr::list(original).into_iter().flatten() {
        let copied = xattr::get(original, &name).and_then(|value| xattr::set(draft, &name, &value.unwrap_or_default()));
        if !["security.", "com.apple."].iter().any(|start| name.to_string_lossy().starts_with(start)) {
            copied?;
        }
    }
    Ok(())
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, FileError> {
    let file = File::open(path).map_err(FileError::Read)?;
    let size = file.metadata().map_err(FileError::Read)?.len();
    if size > MAX_FILE_BYTES {
        return Err(FileError::TooLarge);
    }
    // A pipe or a device has no size to check beforehand.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(FileError::Read)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(FileError::TooLarge) } else { Ok(bytes) }
}

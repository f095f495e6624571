use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use semlens_ide::edit::apply;
use semlens_syntax::Span;
use tempfile::TempDir;

use super::*;

fn saved(bytes: &[u8]) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a file.sem");
    fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn insert(at: usize, text: &str) -> [TextEdit; 1] {
    [TextEdit { span: Span::empty(at), text: text.into() }]
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn each_encoding_reads_as_its_text_and_is_kept() {
    type Encode = fn(&str) -> Vec<u8>;
    let encodings: [Encode; 8] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        |text| text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect(),
    ];
    for encode in encodings {
        let (_folder, path) = saved(&encode("; café €\r\n()"));
        let file = SourceFile::read(&path).unwrap();
        assert_eq!(file.text(), "; café €\r\n()");
        file.write(&insert(file.text().len() - 1, "|é|")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), encode("; café €\r\n(|é|)"));
    }
}

#[test]
fn a_latin1_comment_does_not_garble_utf8_names() {
    let (_folder, path) = saved(b"; caf\xe9\n(|\xc3\xa9|)");
    let file = SourceFile::read(path).unwrap();
    assert_eq!(file.text(), "; café\n(|é|)");
    assert_eq!(file.encode(&insert(file.text().len(), "|é|")), b"; caf\xe9\n(|\xc3\xa9|)|\xc3\xa9|");
}

#[test]
fn what_is_no_text_is_refused_with_its_cause() {
    let (_folder, path) = saved(b"\xff\xfe(\0\x00\xd8)\0");
    assert_eq!(SourceFile::read(path).unwrap_err().to_string(), "it is not valid UTF-16 at byte 4; save it as UTF-8");
    let (_folder, path) = saved(b"\x7fELF\x02\x01\x01\0\0");
    assert!(matches!(SourceFile::read(path), Err(FileError::Binary)));
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let (_folder, path) = saved(b"");
    File::options().write(true).open(&path).unwrap().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(matches!(SourceFile::read(path), Err(FileError::TooLarge)));
}

#[test]
fn a_file_that_changed_meanwhile_is_left_alone() {
    let (folder, path) = saved(b"(a)");
    let file = SourceFile::read(&path).unwrap();
    fs::write(&path, "(b)").unwrap();
    assert!(matches!(file.write(&insert(1, "x")), Err(FileError::Changed)));
    assert_eq!(fs::read(&path).unwrap(), b"(b)");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    fs::remove_file(&path).unwrap();
    assert!(matches!(file.write(&insert(1, "x")), Err(FileError::Changed)));
    assert!(!path.exists());
}

#[cfg(unix)]
#[test]
fn writing_keeps_links_and_permissions_and_respects_read_only() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (folder, path) = saved(b"()");
    let link = folder.path().join("link.sem");
    symlink("a file.sem", &link).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    let mut reader = File::open(&path).unwrap();

    SourceFile::read(&link).unwrap().write(&insert(1, "x")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&path).unwrap(), b"(x)");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "()", "a reader never sees a half-written file");

    fs::set_permissions(&path, fs::Permissions::from_mode(0o444)).unwrap();
    assert!(matches!(SourceFile::read(&link).unwrap().write(&insert(1, "y")), Err(FileError::ReadOnly)));
    assert_eq!(fs::read(&path).unwrap(), b"(x)");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn whatever_is_read_is_written_back_byte_for_byte(
        mark in prop::sample::select(vec![&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]),
        rest in prop::collection::vec(any::<u8>(), 0..24),
    ) {
        let bytes = [mark, &rest].concat();
        if let Ok((text, encoding)) = Encoding::decode(bytes.clone()) {
            prop_assert_eq!(encoding.encode(&text, &[]), bytes);
            let edits = insert(text.len(), "(x)");
            let read_back = Encoding::decode(encoding.encode(&text, &edits)).unwrap().0;
            prop_assert_eq!(read_back, apply(&text, &edits));
        }
    }
}

#[cfg(unix)]
#[test]
fn writing_keeps_extended_attributes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.sem");
    fs::write(&path, "old").unwrap();
    xattr::set(&path, "user.origin", b"mail").unwrap();
    let edit = TextEdit { span: semlens_language::Span::new(0, 3), text: "new".into() };
    SourceFile::read(&path).unwrap().write(&[edit]).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(xattr::get(&path, "user.origin").unwrap().unwrap(), b"mail");
}

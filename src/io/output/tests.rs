use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::*;

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn an_unfinished_file_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result");
    write(&path, b"earlier").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(&vec![0; 1 << 20]).unwrap();
    drop(file);
    assert_eq!(fs::read(&path).unwrap(), b"earlier");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn permissions_and_links_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let [ordinary, target, link] = ["ordinary", "target", "link"].map(|n| folder.path().join(n));
    fs::write(&ordinary, "").unwrap();
    symlink("target", &link).unwrap();
    write(&link, b"first").unwrap();
    assert_eq!(mode(&target), mode(&ordinary));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    write(&link, b"second").unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read(&target).unwrap(), mode(&target)), (b"second".to_vec(), 0o640));
}

#[test]
fn a_pipe_is_written_in_place_until_it_closes() {
    let (mut reader, writer) = io::pipe().unwrap();
    let path = PathBuf::from(format!("/dev/fd/{}", writer.as_raw_fd()));
    write(&path, b"abc").unwrap();
    let mut received = [0; 3];
    io::Read::read_exact(&mut reader, &mut received).unwrap();
    assert_eq!(&received, b"abc");
    let mut file = AtomicFile::create(&path).unwrap();
    drop(reader);
    // More than a pipe holds, in case another test's child process has the other end for now.
    let cause = file.write_all(&vec![0; 4 << 20]).unwrap_err();
    assert!(is_closed_pipe(&failure(&path, &cause)));
}

#[test]
fn bad_outputs_are_refused_beforehand() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("data.csv"), "x\n").unwrap();
    symlink("data.csv", path("soft")).unwrap();
    symlink("loop", path("loop")).unwrap();
    fs::hard_link(path("data.csv"), path("hard")).unwrap();
    let cases = [
        ("./data.csv", "would replace the input"),
        ("soft", "would replace the input"),
        ("hard", "would replace the input"),
        ("missing/out.csv", "there is no folder"),
        (".", "this is a folder"),
        ("new/", "this is a folder"),
        ("loop", "loop"),
    ];
    for (output, expected) in cases {
        let message = check(&path(output), &[&path("d*.csv")]).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    check(&path("new.csv"), &[&path("d*.csv"), &path("absent*")]).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

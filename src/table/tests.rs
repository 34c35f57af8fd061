//! Streaming, and the places of rows. The public interface has its tests in `tests/suite`.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};

use ::parquet::basic::Type;
use ::parquet::file::metadata::ParquetMetaDataReader;

use super::handle::Handle;
use super::read::read_batches;
use super::*;

#[test]
fn rows_know_their_file_and_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mut text = "# note\nx\n".to_owned();
    let mut expected = Vec::new();
    let mut line = 2;
    for row in 0..40_000 {
        let gap = usize::from(row % 1000 < 5) + usize::from(row % 777 == 0);
        line += gap + 1;
        text += &format!("{}1\n", "\n".repeat(gap));
        expected.push(format!("{}, line {line}", path("a.csv").display()));
    }
    fs::write(path("a.csv"), text).unwrap();
    let in_memory = Table::from_columns([("x", vec![1.0; 40_000])]).unwrap();
    assert_eq!(in_memory.locate(6), "row 7");
    for name in ["b.npy", "c.parquet"] {
        in_memory.write(path(name)).unwrap();
        expected.extend((1..=40_000).map(|row| format!("{}, row {row}", path(name).display())));
    }
    let places = |table: &Table| (0..table.rows()).map(|row| table.locate(row)).collect::<Vec<_>>();
    assert!(places(&Table::read(path("*")).unwrap()) == expected);
    let mut streamed = Vec::new();
    let outcome = read_batches(&path("*"), &["x".to_owned()], |batch| {
        assert!(batch.rows() <= source::BATCH_ROWS);
        streamed.extend(places(&batch));
        Ok(())
    });
    assert!(outcome.is_ok() && streamed == expected);
}

#[test]
fn writers_append_by_name_and_keep_integers() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["n".to_owned(), "x".to_owned()];
    let batch = |n: f64| Table::from_columns([("x", vec![0.5]), ("n", vec![n])]).unwrap();
    for name in ["a.csv", "a.npy", "a.npz", "a.parquet"] {
        let path = folder.path().join(name);
        let mut writer = TableWriter::create_with_integers(&path, &names, &names[..1]).unwrap();
        writer.append(&batch(-3.0)).unwrap();
        assert!(writer.append(&batch(0.5)).is_err());
        writer.append(&batch(4.0)).unwrap();
        assert!(!path.exists());
        writer.finish().unwrap();
        assert_eq!(Table::read(&path).unwrap().names(), names);
        assert_eq!(Table::read(&path).unwrap().column("n").unwrap(), [-3.0, 4.0]);
    }
    let file = File::open(folder.path().join("a.parquet")).unwrap();
    let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).unwrap();
    assert_eq!(metadata.row_group(0).column(0).column_type(), Type::INT64);
}

#[test]
fn an_output_needs_a_known_extension() {
    for (path, known) in [("-", true), ("a.CSV", true), ("a.txt", false), ("a.npy.gz", false)] {
        assert_eq!(TableWriter::check_path(path.as_ref()).is_ok(), known, "{path}");
    }
}

#[test]
fn a_stream_can_be_read_again_and_from_its_end() {
    let handle = Handle::of_stream(&b"abcdef"[..]).unwrap();
    let mut pair = [0; 2];
    handle.at(1).read_exact(&mut pair).unwrap();
    assert_eq!(&pair, b"bc");
    assert_eq!(handle.clone().seek(SeekFrom::End(-2)).unwrap(), 4);
    assert_eq!(std::io::read_to_string(handle).unwrap(), "abcdef");
}

#[test]
fn a_stream_that_failed_never_looks_whole() {
    struct FullDisk;
    impl Read for FullDisk {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::ErrorKind::StorageFull.into())
        }
    }
    let handle = Handle::of_stream(b"abc".chain(FullDisk)).unwrap();
    for _ in 0..2 {
        let error = handle::unreadable(handle.length().unwrap_err());
        assert_eq!(error.kind(), crate::ErrorKind::Io);
    }
}

#[test]
fn a_decoder_that_panics_gives_an_error() {
    let outcome = damage::decode(|| -> Result<(), String> { panic!("out of bounds") });
    assert!(outcome.unwrap_err().to_string().contains("damaged"));
}

//! Files that other libraries wrote, damaged files, and patterns.

use std::fs;
use std::io::Write;

use densfit::Table;
use parquet::file::metadata::{ParquetMetaDataReader, ParquetMetaDataWriter};

use super::{EVENTS, NAMES, assert_refused, fixture, fixtures, values, with_file};

#[test]
fn every_writer_gives_the_same_events() {
    for path in fixtures("events_") {
        assert_eq!(values(&Table::read_columns(&path, &NAMES).unwrap()), EVENTS, "{path:?}");
        let table = Table::read(&path).unwrap();
        assert_eq!(table.names(), NAMES, "{path:?}");
        assert_eq!(values(&table), EVENTS, "{path:?}");
    }
}

#[test]
fn plain_arrays_go_by_position_when_the_count_matches() {
    for path in fixtures("plain_") {
        assert_eq!(values(&Table::read_columns(&path, &NAMES).unwrap()), EVENTS, "{path:?}");
        assert_refused(Table::read_columns(&path, &["mass"]), "2 columns without names");
        assert_refused(Table::read(&path), "no column names");
    }
}

#[test]
fn every_numeric_type_is_read() {
    for (name, count) in [("types.npy", 12), ("types.parquet", 16)] {
        let table = Table::read(fixture(name)).unwrap();
        assert_eq!(table.names().len(), count);
        for name in table.names() {
            let expected = match name.split_once("int") {
                Some(("u", bits)) => [2f64.powi(bits.parse().unwrap()) - 1.0, 0.0, 2.0],
                Some((_, bits)) => [-2f64.powi(bits.parse().unwrap()) / 2.0, 0.0, 2.0],
                None if name == "bool" => [1.0, 0.0, 1.0],
                None => [-1.5, 0.0, 2.0],
            };
            assert_eq!(table.column(name).unwrap(), expected, "{name}");
        }
    }
}

#[test]
fn unusable_columns_are_named() {
    let cases = [
        ("null.parquet", "mass", "null.parquet, row 4: column `mass` is empty, null"),
        ("types.parquet", "list", "`list` does not hold one number per row"),
        ("types.parquet", "date", "`date` does not hold one number per row"),
        ("events_polars.parquet", "label", "`label` does not hold one number per row"),
        ("events_polars.parquet", "mas", "did you mean `mass`?"),
        ("events_arrays.npz", "covariance", "does not hold one number per row"),
        ("pickled.npy", "x", "no Python objects"),
    ];
    for (file, column, expected) in cases {
        assert_refused(Table::read_columns(fixture(file), &[column]), expected);
    }
    assert_refused(Table::read(fixture("uneven.npz")), "has 3 rows, and column `jets` has 2");
    assert_eq!(values(&Table::read(fixture("null.parquet")).unwrap())[0][4], 5.0);
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for name in ["events_pandas.csv.gz", "events_zstd.parquet", "plain_c.npy", "events_arrays.npz"]
    {
        let bytes = fs::read(fixture(name)).unwrap();
        for length in (2..bytes.len()).rev().step_by(3) {
            let outcome =
                with_file(name, &bytes[..length], |path| Table::read_columns(path, &NAMES));
            assert_refused(outcome, "damaged or cut off");
        }
    }
}

#[test]
fn absurd_numpy_headers_are_refused() {
    let array = |descr: &str, shape: &str| {
        let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}}}\n");
        let length = u32::try_from(header.len()).unwrap().to_le_bytes();
        [&b"\x93NUMPY\x02\0"[..], &length, header.as_bytes()].concat()
    };
    let cases = [
        (b"\x93NUMPY\x02\0\xff\xff\xff\xff".to_vec(), "header claims 4294967295 bytes"),
        (array("'<f8'", "(1000000000000, 2)"), "header claims 16000000000000 bytes"),
        (array("'<f8'", "(4294967296, 4294967296)"), "damaged"),
        (array("'<f8'", "(0, 1000000000000)"), "at most 100000 columns"),
        (array(&"[".repeat(10_000), "(1,)"), "nested too deeply"),
        (array(&format!("[[[[[[{}]]]]]]", "1,".repeat(400_000)), "(1,)"), "nested too deeply"),
    ];
    for (bytes, expected) in cases {
        assert_refused(with_file("a.npy", bytes, |path| Table::read(path)), expected);
    }
}

#[test]
fn an_absurd_parquet_page_is_refused_even_if_the_footer_agrees() {
    let path = fixture("events_snappy.parquet");
    let mut bytes = fs::read(&path).unwrap();
    // The first page's unpacked size follows the magic number and three bytes. It becomes 512 MiB.
    bytes[7..12].copy_from_slice(&[0x80, 0x80, 0x80, 0x80, 0x04]);
    let footer = ParquetMetaDataReader::new().parse_and_finish(&fs::File::open(path).unwrap());
    let mut footer = footer.unwrap().into_builder();
    let mut groups = footer.take_row_groups();
    let column = &mut groups[0].columns_mut()[0];
    let enlarged = column.clone().into_builder().set_total_uncompressed_size(1 << 30);
    *column = enlarged.build().unwrap();
    let footer = footer.set_row_groups(groups).build();
    let mut agreeing = bytes.clone();
    ParquetMetaDataWriter::new(&mut agreeing, &footer).finish().unwrap();
    for bytes in [bytes, agreeing] {
        let outcome = with_file("a.parquet", bytes, |path| Table::read(path));
        assert_refused(outcome, "a page claims an impossible size");
    }
}

#[test]
fn contents_decide_the_format() {
    let bytes = fs::read(fixture("events_none.parquet")).unwrap();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&bytes).unwrap();
    for bytes in [bytes, packed.finish().unwrap()] {
        let table = with_file("events.dat", bytes, |path| Table::read(path));
        assert_eq!(values(&table.unwrap()), EVENTS);
    }
}

#[test]
fn root_and_hdf5_get_the_command_that_converts_them() {
    for (name, start) in [("a.root", &b"root\0\0"[..]), ("a.h5", b"\x89HDF\r\n")] {
        with_file(name, start, |path| {
            let converted = path.with_extension("parquet");
            let files = format!("{} {}", path.display(), converted.display());
            assert_refused(Table::read(path), &format!("python -m densfit convert {files}"));
        });
    }
}

#[test]
fn patterns_read_their_files_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let runs = folder.path().join("runs [2]");
    fs::create_dir(&runs).unwrap();
    for (name, text) in [("b.csv", "y;X\n0;2\n"), ("a.csv", "x\n1\n"), ("[a].txt", "x\n7\n")] {
        fs::write(runs.join(name), text).unwrap();
    }
    assert_eq!(values(&Table::read(runs.join("*.csv")).unwrap()), [[1.0, 2.0]]);
    assert_eq!(values(&Table::read(runs.join("[a].txt")).unwrap()), [[7.0]]);
    assert_refused(Table::read_columns(runs.join("*.csv"), &["y"]), "a.csv: no column `y`");
    assert_refused(Table::read(runs.join("*.npy")), "no file matches");
    assert_refused(Table::read(&runs), "this is a folder");
}

#[test]
fn entries_of_lists_are_columns() {
    let read = |file, names: &[&str]| Table::read_columns(fixture(file), names);
    for (file, list) in
        [("lists.parquet", "fixed"), ("lists.parquet", "even"), ("lists.npz", "fixed")]
    {
        let table = read(file, &[&format!("{list}[2]"), "weight", &format!("{list}[0]")]).unwrap();
        assert_eq!(values(&table), [[2.0, 5.0, 8.0, 11.0], [1.0; 4], [0.0, 3.0, 6.0, 9.0]]);
        assert_refused(read(file, &[&format!("{list}[3]")]), "the lists have 3 entries");
        assert_refused(read(file, &["weight[0]"]), "`weight` does not hold a list");
    }
    for (entry, fault) in [
        ("ragged[0]", "row 3: the list in column `ragged` has 1 entries, and that of row 1 has 2"),
        ("null_list[0]", "row 4: the list in column `null_list` is null"),
        (
            "null_entry[0]",
            "row 2: the list in column `null_entry` is null or empty, or holds a null",
        ),
        ("nested[0]", "does not hold a list of numbers"),
    ] {
        assert_refused(read("lists.parquet", &[entry]), fault);
    }
}

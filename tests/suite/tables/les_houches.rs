//! Les Houches files as tables.

use std::io::Write;

use densfit::{Result, Table};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::{assert_refused, values, with_file};

const SAMPLE: &str = include_str!("../../fixtures/les_houches/higgs_jets.lhe");

fn read(bytes: impl AsRef<[u8]>) -> Result<Table> {
    with_file("run", bytes, |path| Table::read(path))
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_event_line_and_the_named_weights_are_columns() {
    let table = read(SAMPLE).unwrap();
    let expected = [
        ("weight", [4.0, -1.0, 3.0]),
        ("particles", [4.0, 3.0, 3.0]),
        ("process", [1.0; 3]),
        ("scale", [100.0, 200.0, 300.0]),
        ("alpha_qed", [0.0075; 3]),
        ("alpha_qcd", [0.12, 0.11, 0.1]),
        ("1", [3.5, -0.5, 2.5]),
        ("SM", [4.0, -1.0, 3.0]),
        ("up", [4.25, -1.25, 3.25]),
        ("both", [5.5, -1.5, 4.5]),
    ];
    assert_eq!(table.names(), expected.map(|(name, _)| name));
    assert_eq!(values(&table), expected.map(|(_, values)| values));
}

#[test]
fn compression_encodings_and_line_ends_change_nothing() {
    let latin_1 = SAMPLE
        .replace("a comment", "caf\0")
        .bytes()
        .map(|b| if b == 0 { 0xe9 } else { b })
        .collect();
    for bytes in [
        gzipped(SAMPLE),
        latin_1,
        format!("\u{feff}{SAMPLE}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}<?xml version='1.0'?>\n{SAMPLE} #exit values < 3").into(),
        SAMPLE.replace('\n', "\r\n").into(),
        SAMPLE.replace('\n', "\r").into(),
    ] {
        assert_eq!(values(&read(bytes).unwrap()), values(&read(SAMPLE).unwrap()));
    }
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    let packed = gzipped(SAMPLE);
    for bytes in [SAMPLE.trim_end().as_bytes(), &packed] {
        for length in 0..bytes.len() {
            assert_refused(
                with_file("run.lhe", &bytes[..length], |path| Table::read(path)),
                "run.lhe",
            );
        }
    }
    let in_second = SAMPLE.find("-1.25").unwrap();
    assert_refused(read(&SAMPLE[..in_second]), "run, event 2: the file is damaged or cut off");
    assert_refused(
        read(SAMPLE.replace("</LesHouchesEvents>", "")),
        "without `</LesHouchesEvents>`",
    );
    assert_refused(read(&packed[..packed.len() - 1]), "cut off");
}

#[test]
fn faults_name_their_event() {
    let endless = format!("{}</rwgt>", "x".repeat(17 << 20));
    for (old, new, fault) in [
        ("<wgt id='up'> -1.25 </wgt>", "", "event 2: weight `up` is missing"),
        (
            "<wgt id='1'> -0.5",
            "<wgt id='1'>2</wgt><wgt id='1'>1",
            "event 2: weight `1` appears twice",
        ),
        ("-1.25", "-1,25", "event 2: weight `up`: `-1,25` is not a finite number"),
        ("2.5 3.0 3.25", "3.0 3.25", "event 3: weight `1` is missing"),
        ("-1.0D+00", "NaN", "event 2: its weight: `NaN`"),
        ("-60. 25.", "-60. *****", "event 3: particle 2: `*****`"),
        ("-60. 25.", "-60.25.", "event 3: particle 2: its line needs 13 numbers"),
        ("3 1 +3.0", "4 1 +3.0", "event 3: it claims 4 particles, and has 3"),
        ("3 1 +3.0", "2 1 +3.0", "event 3: it claims 2 particles, and has more"),
        ("3 1 +3.0", "2000000000 1 +3.0", "the limit is 10000"),
        ("</event>\n<event>\n 3 1 +3", "<event>\n 3 1 +3", "event 2: the file is damaged"),
        ("<event>\n 3 1 +3", " 3 1 +3", "event 3: the file is damaged"),
        ("</rwgt>", &endless, "event 1: it is longer than 16 MiB"),
        ("-4 1", "-4 2", "<init>: each process needs 4 numbers"),
        ("<init>\n", "", "no <init>"),
    ] {
        assert_refused(read(SAMPLE.replace(old, new)), fault);
    }
    assert_refused(read(SAMPLE.repeat(2)), "keep the files apart");
}

#[test]
fn a_weight_that_is_not_needed_may_be_missing() {
    let text = SAMPLE.replace("<wgt id='up'> -1.25 </wgt>", "");
    let table = with_file("run.lhe", text, |path| Table::read_columns(path, &["sm"])).unwrap();
    assert_eq!(values(&table), [[4.0, -1.0, 3.0]]);
}

#[test]
fn events_are_counted_across_batches() {
    let (head, rest) = SAMPLE.split_at(SAMPLE.rfind("<event>").unwrap());
    let event = rest.replace("</LesHouchesEvents>", "");
    let text = format!("{head}{}{rest}", event.repeat(33_000));
    assert_eq!(read(&text).unwrap().rows(), 33_003);
    assert_refused(read(&text[..text.len() - 40]), "event 33003:");
}

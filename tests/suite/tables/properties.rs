//! Round trips of any table, and damaged files of every format.

use std::path::PathBuf;

use densfit::Table;
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{NAMES, fixtures, values, with_file};

const FORMATS: [&str; 7] = ["csv", "tsv", "csv.gz", "TSV.GZ", "parquet", "npy", "npz"];

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn tables() -> impl Strategy<Value = Table> {
    let name = prop_oneof!["[a-bA-B0-9 ,;|\"'#=+.\\\\Δ-]{1,4}", "nan|inf|true|NA", "\\PC{1,6}"];
    let value = prop_oneof![
        proptest::num::f64::ANY,
        (-5000..5000).prop_map(f64::from),
        (-5000..5000).prop_map(|thousandths| f64::from(thousandths) / 1000.0),
    ];
    (btree_set(name, 1..4), vec(vec(value, 3), 0..5)).prop_map(|(names, rows)| {
        let column = |index: usize| rows.iter().map(|row| row[index]).collect();
        Table::from_columns(names.into_iter().zip((0..).map(column))).unwrap()
    })
}

fn round_trip(table: &Table, format: &str) -> Table {
    with_file(&format!("table.{format}"), "", |path| {
        table.write(path).unwrap();
        Table::read(path).unwrap()
    })
}

fn samples() -> Vec<PathBuf> {
    ["events_", "plain_", "types", "lists"].into_iter().flat_map(fixtures).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_table_reads_back_exactly(table in tables(), format in select(&FORMATS[..])) {
        let copy = round_trip(&table, format);
        prop_assert_eq!(copy.names(), table.names());
        // As text, NaN equals NaN and -0 differs from 0.
        prop_assert_eq!(format!("{:?}", values(&copy)), format!("{:?}", values(&table)));
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn damaged_files_give_a_table_or_an_error_with_their_name(
        sample in select(samples()),
        changes in vec((any::<Index>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = std::fs::read(&sample).unwrap();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        let outcomes = with_file("damaged", bytes, |path| {
            [Table::read(path), Table::read_columns(path, &NAMES), Table::read_columns(path, &["fixed[2]"])]
        });
        for outcome in outcomes {
            match outcome {
                Ok(table) => prop_assert!(values(&table).iter().all(|c| c.len() == table.rows())),
                Err(error) => prop_assert!(error.to_string().contains("/damaged")),
            }
        }
    }

    #[test]
    fn any_text_gives_finite_numbers_or_an_error(text in "[xx12 ,,;\t\"#.\n\n\r-]{0,30}") {
        if let Ok(table) = with_file("any.csv", &text, |path| Table::read_columns(path, &["x"])) {
            prop_assert!(values(&table)[0].iter().all(|value| value.is_finite()));
            prop_assert!(table.rows() <= text.matches(['\n', '\r']).count());
        }
    }
}

#[test]
fn tables_longer_than_a_batch_read_back_exactly() {
    let column = |scale: f64| (0..70_000).map(|row| scale * f64::from(row)).collect();
    let table = Table::from_columns([("x", column(0.1)), ("y", column(-3.0))]).unwrap();
    for format in FORMATS {
        assert!(values(&round_trip(&table, format)) == values(&table), "{format}");
    }
}

//! Text tables as people have them.

use densfit::{Result, Table};

use super::{EVENTS, NAMES, assert_refused, values, with_file};

fn read(text: impl AsRef<[u8]>, names: &[&str]) -> Result<Table> {
    with_file("data.csv", text, |path| Table::read_columns(path, names))
}

fn read_all(text: impl AsRef<[u8]>) -> Result<Table> {
    with_file("data.csv", text, |path| Table::read(path))
}

#[test]
fn ordinary_forms_give_the_same_events() {
    let forms = [
        "mass,jets\n91.25,0\n-0.5,2\n1024,5\n",
        "\u{feff}mass,jets\r\n91.25,0\r-0.5,2\r\r\n1024,5",
        "mass;jets\n91,25;0\n-0,5;2\n1024;5\n",
        "sep=;\nmass;jets\n91.25;0\n-0.5;2\n1024;5\n;\n;\n",
        "mass\tjets\n91,25\t0\n\u{2212}0,5\t2\n1024\t5\n",
        "mass|jets\n91.25|0\n-0.5|2\n1024|5\n",
        "    mass  jets\n   91.25     0\n    -0.5 \t   2\n  1024.0     5  \n",
        "mass\t\tjets\n91.25\t\t0\n-0.5\t\t2\n1024\t\t5\n",
        "mass jets\n0.9125D+02 0.0\n-5.0d-1 2.0\n+1.024E3 5.\n",
        "Run 3, all events\n\nmass,jets\n91.25,0\n  \n# gap\n-0.5,2\n,\n1024,5\n\n",
        "Title,\nRun,12\nBy,me\n,\nmass,jets\n91.25,0\n-0.5,2\n1024,5\n",
        "# two words\n# mass jets\n# in units of GeV\n91.25 0\n-0.5 2\n1024 5\n",
        "# jets mass\nmass jets\n91.25 0\n-0.5 2\n1024 5\n",
        " MASS , \"Jets\" \n\"91.25\", \"0\"\n-0.5 , 2\n1024,5\n",
        "mass,jets\n\"91,25\",0\n\"-0,5\",2\n1024,5\n",
        "mass,jets,\n91.25,0,\n-0.5,2,\n1024,5\n",
        "mass,jets\n91.25,0,\n-0.5,2,\n1024,5,\n",
        "\"mass\" \"jets\"\n\"1\" 91.25 0\n\"2\" -0.5 2\n\"3\" 1024 5\n",
        "jets,note,mass\n0,5\" pipe,91.25\n2,a 1 2 3 4 5 6 7 8 b,-0.5\n5,,1024\n",
    ];
    for form in forms {
        for table in [read(form, &NAMES), read_all(form)] {
            let table = table.unwrap_or_else(|error| panic!("{form:?}: {error}"));
            let found = NAMES.map(|name| table.column(name).expect(form));
            assert_eq!(found, EVENTS, "{form:?}");
        }
    }
}

#[test]
fn names_survive_every_encoding() {
    let text = "Größe;µ\n1,5;2\n";
    let latin1: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let mut files = vec![latin1];
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    for file in files {
        let table = read_all(file).unwrap();
        assert_eq!(table.names(), ["Größe", "µ"]);
        assert_eq!(values(&table), [[1.5], [2.0]]);
    }
}

#[test]
fn numbers_follow_the_decimal_mark_of_their_file() {
    let cases = [
        ("x,y\n1.234,1\n", 1.234),
        ("x;y\n1,234;1\n", 1.234),
        ("x;y\n1.234;0.5\n", 1.234),
        ("x\ty\n1,234\t0,5\n", 1.234),
        ("x\n7,25\n3,5\n", 7.25),
        ("x\n0.15-103\n", 0.15e-103),
        ("x,y\nTrue,1\n", 1.0),
    ];
    for (text, expected) in cases {
        assert_eq!(values(&read(text, &["x"]).unwrap())[0][0], expected, "{text:?}");
    }
}

#[test]
fn doubtful_files_are_refused_with_the_cause() {
    let cases = [
        ("x;y\n1.234;1\n", "line 2: `1.234` in column `x` may hold a decimal mark"),
        ("x;y\n1.234;0,5\n", "thousands separator"),
        ("x,y\n\"1,234\",0.5\n", "thousands separator"),
        ("x\n950\n1,234\n", "data.csv, line 3"),
        ("x;y\n1.234,5;1\n", "without thousands separators"),
        ("x\n0,5\n1,7\n", "one name fewer"),
        ("x,y\n1,2\n1,234,5\n3,4\n", "line 3: the header has 2 columns, and this line has 3"),
        ("x,y,\n1,2,\n1,234,5\n3,4,\n", "line 3: the header has 2"),
        ("x,y,note\n1,2,a\n1,234,5,\n3,4,b\n", "line 3: the header has 3"),
        ("x,y\n1,2\n3", "line 3: the header has 2 columns, and this line has 1"),
        ("x,y\n7,2,3\n9,2,3\n", "line 2: the header has 2"),
        ("x,y\n\n# note\n1,2\n\n,3\n", "data.csv, line 6: column `x` is empty"),
        ("x\n1\n\"\"\n", "line 3: column `x` is empty"),
        ("x,y\nnan,2\n", "line 2: column `x` is empty, null or NaN"),
        ("x,y\n1e999,2\n", "line 2: column `x` is infinite"),
        ("x,y\n1,2\n#DIV/0!,3\n", "line 3: `#DIV/0!` in column `x` is not a number"),
        ("x,y\nGeV,cm\n1,2\n", "line 2: `GeV` in column `x`"),
        ("note,x\n\"a\nb\",1\nc,oops\n", "line 4: `oops`"),
        ("colour,x\nred,1\n#ff0000,2\n", "line 3: this may be a comment or a row"),
        ("x,note\n1,\"a\n2,b\n", "quote that opens on line 2 is never closed"),
        ("x,note\n7,\"a\n2,5\" b\n", "line 2: the header has 2"),
        ("event x\n1 0.5 7\n2 0.25 8\n", "if the first column is an index"),
        ("# y x\n# x values\n1 2\n", "could both be the header"),
        ("1,2\n3,4\n", "no header above line 1"),
        ("x,x\n1,2\n", "column `x` appears 2 times"),
        ("xx,y\n1,2\n", "data.csv: no column `x`; did you mean `xx`?"),
        ("x,y\n1,2\n\0\0\0", "line 3 holds binary data"),
        ("", "the file is empty"),
        ("\n \n", "the file is empty"),
    ];
    for (text, expected) in cases {
        assert_refused(read(text, &["x"]), expected);
    }
}

#[test]
fn another_letter_case_serves_only_without_doubt() {
    let table = read_all("pt,PT,Eta\n1,2,3\n").unwrap();
    assert_eq!(table.column("PT").unwrap(), [2.0]);
    assert_eq!(table.column("eta").unwrap(), [3.0]);
    assert_refused(table.column("Pt"), "data.csv: column `Pt` could be any of `pt`, `PT`");
    assert_refused(read("m,y\n1,2\n", &["m", "M"]), "need a column each");
}

#[test]
fn columns_come_as_asked() {
    let table = read("A,b,b,c\n1,x,y,2\n", &["c", "a", "c"]).unwrap();
    assert_eq!(table.names(), ["c", "a"]);
    assert_eq!(values(&table), [[2.0], [1.0]]);
    for header_only in ["a,c\n", "a;c", "# a c\n", "Title\n\na\tc\n"] {
        assert_eq!(read(header_only, &["c", "a"]).unwrap().rows(), 0);
    }
}

#[test]
fn reading_everything_keeps_gaps_and_skips_text() {
    let table = read_all(",name,x\n0,a,1\n1,b,\n").unwrap();
    assert_eq!(table.names(), ["x"]);
    assert!(values(&table)[0][1].is_nan());
    assert_refused(read_all("x,y\n1,2\n3,4\n5,six\n"), "line 4: `six`");
    assert_refused(read_all("x;y\n1;1 500\n"), "without thousands separators");
}

#[test]
fn oversized_text_is_refused() {
    assert_refused(read_all("x".repeat(5 << 20)), "line 1 is longer than the limit");
    assert_refused(read_all("x,".repeat(200_000)), "the limit is 100000");
}

#[test]
fn names_stay_text_for_spreadsheets() {
    let names = ["=1+1", "<b>", "a&b", "Δφ", "-x", "@y", "2", "a,\"b\""];
    let table = Table::from_columns(names.map(|name| (name, vec![3.0]))).unwrap();
    with_file("names.csv", "", |path| {
        table.write(path).unwrap();
        assert_eq!(
            std::fs::read_to_string(path).unwrap(),
            "'=1+1,<b>,a&b,Δφ,'-x,'@y,'2,\"a,\"\"b\"\"\"\n3,3,3,3,3,3,3,3\n"
        );
        assert_eq!(Table::read(path).unwrap().names(), names);
    });
}

#[test]
fn the_widest_table_is_read_and_one_more_column_is_refused() {
    let read = |columns: usize| {
        let names: Vec<String> = (0..columns).map(|index| format!("c{index}")).collect();
        let text = format!("{}\n{}\n", names.join(","), vec!["1"; columns].join(","));
        with_file("wide.csv", text, |path| Table::read(path))
    };
    assert_eq!(read(100_000).unwrap().column("c99999").unwrap(), [1.0]);
    assert_refused(read(100_001), "the limit is 100000");
}

//! `intervals`, `directions`, `scores` and `--linear`.

use densfit::Table;

use super::{Folder, number};
use crate::coefficients::models::{MODEL, events};
use crate::simulated::assert_mentions;

#[test]
fn a_quadratic_model_gives_its_tables_and_plots() {
    let folder = Folder::new();
    MODEL.save(folder.path("eft.safetensors")).unwrap();
    events(300, 0).write(folder.path("eft.csv")).unwrap();
    let target = "eft.safetensors eft.csv";
    let both =
        folder.json(&format!("intervals {target} --linear-too --cl 0.9 -o i.csv --plot i.svg"));
    let upper = number(&both["coefficients"][0]["profiled"]["regions"][0]["intervals"][0]["upper"]);
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    assert_mentions(
        text("i.csv"),
        &["c1,all,profiled,0.9,", "c2,linear,held,", &upper.to_string()[..8]],
    );
    assert_mentions(text("i.svg"), &["c2", "others profiled, 90 %", "linear terms"]);
    assert_ne!(both["linear"], both["coefficients"]);

    let channel =
        "[[channel]]\nname = 'all'\ndata = 'eft.csv'\n[[channel.component]]\nname = 'all'";
    folder.write("linear.toml", format!("linear = true\n{channel}\nmodel = 'eft.safetensors'"));
    for linear in ["linear.toml", &format!("{target} --linear")] {
        assert_eq!(
            folder.json(&format!("intervals {linear} --cl 0.9"))["coefficients"],
            both["linear"]
        );
    }
    folder.fails("fit analysis.toml --linear", 2, &["`linear`", "quadratic"]);
    folder.fails("intervals analysis.toml -o i.parquet", 2, &["i.parquet", ".csv"]);

    let error = |events| {
        let result =
            folder.json(&format!("directions eft.safetensors --events {events} --plot d.svg"));
        number(&result["directions"][0]["error"])
    };
    assert!((error(100) / error(400) - 2.0).abs() < 1e-6);

    folder.json(&format!("scores {target} --terms -o scores.csv"));
    let names = ["score_c1", "score_c2", "c1", "c1^2", "c2", "c1*c2", "c2^2"];
    assert_eq!(Table::read(folder.path("scores.csv")).unwrap().names(), names);
    let free = folder.json("scores broad.safetensors observed.csv -o free.csv");
    assert_eq!(free["events"], 400);
    folder.fails(
        "scores broad.safetensors observed.csv --terms -o free.csv",
        2,
        &["--terms", "quadratic"],
    );
}

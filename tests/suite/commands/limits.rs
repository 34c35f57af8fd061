//! Under a cap on memory, absurd files and options are refused with their cause.

use std::fs::File;
use std::io::Write;
use std::process::Command;

use super::{ANALYSIS, Folder};
use crate::simulated::assert_mentions;

const GIB: u64 = 1 << 30;

impl Folder {
    /// Runs a shell line in 500 MB of address space. Each thread would take some of that.
    #[track_caller]
    fn refuses(&self, line: &str, words: &[&str]) {
        let script =
            format!("ulimit -v 500000; densfit() {{ \"$0\" --threads 1 \"$@\"; }}; {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_densfit")]).current_dir(self.0.path());
        let output = shell.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}: {message}");
        assert_mentions(message, words);
    }

    /// A file with `zeros` zero bytes in its middle, which take no room on the disk.
    fn write_sparse(&self, name: &str, start: &[u8], zeros: u64, end: &[u8]) {
        self.write(name, start);
        let mut file = File::options().append(true).open(self.path(name)).unwrap();
        file.set_len(start.len() as u64 + zeros).unwrap();
        file.write_all(end).unwrap();
    }
}

fn npy_header(rows: u64) -> Vec<u8> {
    let header = format!("{{'descr': '|i1', 'fortran_order': False, 'shape': ({rows},)}}\n");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat()
}

#[test]
fn options_past_a_limit_are_refused() {
    let folder = Folder::new();
    let cases = [
        ("toy --at c_x=0,c_y=0 -o out.csv -n #", "too many to hold"),
        ("fit analysis.toml --starts #", "starts"),
        ("fit analysis.toml --threads #", "--threads"),
        ("scan analysis.toml --over mu=0:1:#", "nodes"),
        ("neyman analysis.toml --over mu=0:1:3 --toys #", "number of toys"),
        ("neyman analysis.toml --over mu=0:1:3 --toys 50 -o out.toys --shard 1/#", "no shard"),
        ("posterior analysis.toml --chains #", "chains"),
        ("posterior analysis.toml --draws #", "too many to hold"),
        ("ratio peak.safetensors --reference mean=0 --over mean=0:1:3 --bins #", "bins"),
        ("draw peak.safetensors --at mean=0 -o out.csv --events #", "too many to hold"),
    ];
    for (arguments, cause) in cases {
        for size in [1 << 40, u64::MAX] {
            let arguments = arguments.replace('#', &size.to_string());
            folder.refuses(&format!("densfit {arguments}"), &[cause]);
        }
    }
}

#[test]
fn settings_past_a_limit_are_refused() {
    let folder = Folder::new();
    folder.write("x.toml", "[[observable]]\nname = 'x'\n[[sample]]\nfile = 'observed.csv'\n");
    let keys = ["components", "width", "depth"].map(|key| format!("network.{key}"));
    let more = ["members", "epochs", "batch_size"].map(|key| format!("training.{key}"));
    for key in keys.iter().chain(&more) {
        let line = format!("densfit train x.toml -o out.safetensors --set {key}=1000000000000");
        folder.refuses(&line, &[key, "must be from"]);
    }
    folder.write("long.toml", ANALYSIS.replace("50 * k", &"k + ".repeat(10_000)));
    folder.refuses("densfit fit long.toml", &["20000 characters"]);
    folder.refuses("densfit train /dev/zero -o out.safetensors", &["16 MiB"]);
}

#[test]
fn work_within_the_limits_that_exceeds_the_memory_is_refused() {
    let folder = Folder::new();
    folder.write(
        "large.toml",
        "[[observable]]\nname = 'n'\nkind = 'integer'\n[[sample]]\nfile = 'counts.csv'\n\
         [[parameter]]\nname = 'a'\n\
         [network]\narchitecture = 'paper'\ncategorical_widths = [4096, 4096, 4096]\n",
    );
    folder.write("counts.csv", format!("n,a\n{}", "0,0\n1,0\n0,1\n1,1\n1,1\n".repeat(40)));
    folder.write_sparse("long.npy", &npy_header(GIB), GIB, b"");
    for arguments in [
        "toy --at c_x=0,c_y=0 -n 100000000 -o out.csv",
        "draw peak.safetensors --at mean=0 --events 500000000 -o out.csv",
        "train large.toml -o out.safetensors",
        "fit peak.safetensors long.npy",
    ] {
        folder.refuses(&format!("densfit {arguments}"), &["memory", "the system refuses"]);
    }
}

#[test]
fn files_that_claim_absurd_sizes_are_refused() {
    let folder = Folder::new();
    folder.write("header.safetensors", [0xff; 16]);
    folder.write_sparse("other.safetensors", b"x,y,z\n1,2,3\n", 2 * GIB, b"");
    folder.write_sparse("huge.safetensors", b"", 9 * GIB, b"");
    folder.write("rows.npy", npy_header(1 << 40));
    folder.write_sparse("footer.parquet", b"PAR1\x15", 3 * GIB, b"\0\0\0\x80PAR1");
    folder.write("comments.csv", "# a b\n".repeat(2_000_000) + "x\n1\n");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&vec![b'1'; 1 << 20]).unwrap();
    folder.write("line.csv.gz", packed.finish().unwrap().repeat(1000));
    let cases = [
        ("info", "header.safetensors", "no model file"),
        ("info", "other.safetensors", "no model file"),
        ("info", "/dev/zero", "no model file"),
        ("info", "huge.safetensors", "past the limit"),
        ("merge", "/dev/zero", "not a file of densfit toys"),
        ("fit peak.safetensors", "rows.npy", "header claims"),
        ("fit peak.safetensors", "footer.parquet", "more than 1 GiB"),
        ("fit peak.safetensors", "comments.csv", "comment lines"),
        ("fit peak.safetensors", "line.csv.gz", "longer than the limit"),
    ];
    for (command, file, cause) in cases {
        folder.refuses(&format!("densfit {command} {file}"), &[file, cause]);
    }
}

#[test]
fn a_full_disk_is_named() {
    let folder = Folder::new();
    folder.refuses("densfit info peak.safetensors > /dev/full", &["standard output", "No space"]);
    folder.refuses(
        "trap '' XFSZ; ulimit -f 1; densfit fit peak.safetensors - < observed.csv",
        &["standard input", "TMPDIR"],
    );
}

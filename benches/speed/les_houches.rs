//! Reading a gzipped Les Houches file, against unpacking it.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use densfit::{Runtime, Table};
use flate2::Compression;
use flate2::write::GzEncoder;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Result, median_seconds};

const EVENTS: usize = 20_000;
const WEIGHTS: usize = 21;

/// Random numbers in MadGraph's layout, for five particles.
fn write_sample(path: &Path) -> Result<()> {
    let mut file = BufWriter::new(GzEncoder::new(File::create(path)?, Compression::default()));
    let mut random = ChaCha8Rng::seed_from_u64(1);
    writeln!(file, "<LesHouchesEvents>\n<init>\n2212 2212 1 1 0 0 0 0 -4 1\n1 0 1 1\n</init>")?;
    for _ in 0..EVENTS {
        writeln!(
            file,
            "<event>\n 5      1 +1.0000000e+00 1.04536800e+02 7.56146200e-03 1.38375800e-01"
        )?;
        for status in [-1, -1, 1, 1, 1] {
            write!(file, "       21 {status:2}    1    2  501  502")?;
            for _ in 0..4 {
                write!(file, " {:+.10e}", random.random_range(-500.0..500.0))?;
            }
            writeln!(file, " 0.0000000000e+00 0.0000e+00 -1.0000e+00")?;
        }
        writeln!(file, "<rwgt>")?;
        for id in 0..WEIGHTS {
            writeln!(file, "<wgt id='point_{id}'> {:+.7e} </wgt>", random.random_range(0.9..1.1))?;
        }
        writeln!(file, "</rwgt>\n</event>")?;
    }
    writeln!(file, "</LesHouchesEvents>")?;
    file.into_inner().map_err(|error| error.into_error())?.finish()?;
    Ok(())
}

/// How many times as fast as `gzip -d` one thread reads every column. The file is the one that
/// `DENSFIT_BENCH_LHE` names, or else an invented one.
pub fn speed_against_gzip(cache: &Path) -> Result<f64> {
    let path = match std::env::var_os("DENSFIT_BENCH_LHE") {
        Some(path) => path.into(),
        None => {
            let path = cache.join("events.lhe.gz");
            write_sample(&path)?;
            path
        }
    };
    let reading = Runtime::new().threads(1).run(|| median_seconds(|_| Table::read(&path)))?;
    let unpacking = median_seconds(|_| {
        let status = Command::new("gzip").arg("-dc").arg(&path).stdout(Stdio::null()).status();
        let failure = densfit::Error::new(densfit::ErrorKind::Io, "`gzip -dc` failed");
        status.is_ok_and(|status| status.success()).then_some(()).ok_or(failure)
    })?;
    Ok(unpacking / reading)
}

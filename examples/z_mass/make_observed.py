"""Make observed.csv from CMS dimuon events.

Download Data/Zmumu_Run2011A.csv from
https://github.com/cms-opendata-education/cms-jupyter-materials-english and run

    pip install pandas
    python make_observed.py Zmumu_Run2011A.csv

The events were recorded by the CMS collaboration in 2011 (DoubleMu Run2011A,
CERN Open Data, DOI 10.7483/OPENDATA.CMS.RZ34.QR6N). The repository is under
CC BY 4.0. The data are for education: the result is no physics measurement.
"""

import argparse
from pathlib import Path

import pandas as pd
from selection import MUON_COLUMNS, select


def main() -> None:
    """Keep the isolated pairs of opposite charge that pass the selection."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("source", type=Path, help="the downloaded file")
    parser.add_argument("--output", type=Path, default="observed.csv")
    options = parser.parse_args()
    columns = [*MUON_COLUMNS, "Q1", "Q2", "iso1", "iso2"]
    try:
        muons = pd.read_csv(options.source, usecols=columns, dtype=float)
    except (OSError, ValueError) as error:
        parser.error(f"{options.source}: {error}")
    events = select(muons.query("Q1 * Q2 < 0 and iso1 < 3 and iso2 < 3"))
    events.to_csv(options.output, index=False, float_format="%.6g")
    print(f"{options.output}: kept {len(events)} of {len(muons)} events")


if __name__ == "__main__":
    main()

"""The observables and cuts that the data and the simulation share."""

import numpy as np
import pandas as pd

MUON_COLUMNS = ["pt1", "eta1", "phi1", "pt2", "eta2", "phi2"]


def select(muons: pd.DataFrame) -> pd.DataFrame:
    """The observables of the pairs that pass, in GeV. The muon's mass is neglected."""
    muons = muons[(muons.pt1 > 20) & (muons.pt2 > 20)]
    product = 2 * muons.pt1 * muons.pt2
    cosine = np.cos(muons.phi1 - muons.phi2)
    pairs = pd.DataFrame(
        {
            "eta_max": np.maximum(muons.eta1.abs(), muons.eta2.abs()),
            "pt_ll": np.sqrt((muons.pt1 - muons.pt2) ** 2 + product * (1 + cosine)),
            "m_ll": np.sqrt(product * (np.cosh(muons.eta1 - muons.eta2) - cosine)),
        }
    )
    return pairs.query("eta_max <= 2.1 and pt_ll <= 200 and 75 <= m_ll <= 105")

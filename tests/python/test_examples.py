"""The examples on real and simulated collisions."""

import pandas as pd


def test_the_z_mass_agrees_with_a_template_fit(densfit, z_mass_model, z_mass_data):
    fit = densfit("fit", z_mass_model, z_mass_data)
    mass, resolution = fit["parameters"]["m_z"], fit["parameters"]["resolution"]
    assert fit["valid"]
    assert abs(mass["value"] - 91.110) < 0.03
    assert 0.026 < mass["error"] < 0.038
    assert abs(resolution["value"] - 1.28) < 0.10
    assert (z_mass_model.parent / "contour.png").read_bytes().startswith(b"\x89PNG")


def test_twelve_observables_keep_their_bounds(densfit, z_jets_model, tmp_path):
    densfit("sample", z_jets_model, "-n", 1_000_000, "-o", tmp_path / "events.parquet")
    events = pd.read_parquet(tmp_path / "events.parquet")
    assert events.shape == (1_000_000, 12)
    assert (events.pt_j2 <= events.pt_j1).all()
    for observable in densfit("info", z_jets_model)["observables"]:
        assert events[observable["name"]].between(*observable["range"]).all()

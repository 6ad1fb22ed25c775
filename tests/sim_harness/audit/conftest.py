import pytest


@pytest.fixture(autouse=True)
def away_from_any_cluster(monkeypatch, tmp_path):
    """The audit looks for the plugin's files beside slurm.conf, and reads times as local ones."""
    monkeypatch.setenv("TZ", "UTC")
    monkeypatch.delenv("SHUNT_CONF", raising=False)
    monkeypatch.setenv("SLURM_CONF", str(tmp_path / "slurm.conf"))
    (tmp_path / "slurm.conf").write_text(f"StateSaveLocation={tmp_path}\n")

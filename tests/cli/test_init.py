import re

import numpy as np
import pytest

import irkit
from irkit.study import load_study
from tests.study.planted import SURFACE

LOG = r"""time,T_air_in,T_air_out,q_si,"a ""b"" \ c"
2026-01-01 00:00,20,0,10,1
2026-01-01 00:10,20,0,10,2
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my data").mkdir()
    for number in range(5):
        np.save(f"my data/IR_{number}.npy", np.round(100 * (SURFACE + 273.15)).astype(np.uint16))
    (tmp_path / "my data/logger.csv").write_text(LOG)
    stamps = "".join(f"2026-01-01 00:0{minute}:00\n" for minute in range(5))
    (tmp_path / "my data/frame_times.csv").write_text(f"time\n{stamps}")
    return tmp_path


def test_the_study_runs_as_written(site, cli):
    outcome = cli("init", "my data", "--scale", 0.01, "--unit", "K", "-o", "job")
    assert outcome.code == 0, outcome.err
    study = load_study("job")
    assert study.thermograms.files == "../my data/*.npy"
    assert study.thermograms.times == "../my data/frame_times.csv"
    assert (study.log.air_in, study.log.flux_in) == ("T_air_in", "q_si")
    assert irkit.run(study).zones["linear 1"].region.centre[0] == pytest.approx(39.5, abs=1)


@pytest.mark.parametrize("method", ["steady", "passive"])
def test_every_suggestion_is_valid_when_switched_on(site, cli, method):
    cli("init", "my data", "--scale", 0.01, "--unit", "K", "--method", method)
    text = (site / "study.toml").read_text("utf-8")
    switched = re.sub(r"^# (?=\[|\w+ = )", "", text, flags=re.MULTILINE)
    (site / "study.toml").write_text(switched, "utf-8")
    study = load_study(site)
    assert study.passive.start if method == "passive" else len(study.zones) == 2


def test_a_log_alone_is_passive_and_a_study_is_not_overwritten(site, cli):
    assert cli("init", "my data/logger.csv").code == 0
    assert load_study(site).method == "passive"
    again = cli("init", "my data/logger.csv")
    assert again.code == 1
    assert "--force" in again.err

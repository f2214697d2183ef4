"""Requests that are too large end in a message."""

import numpy as np


def test_an_enlargement_beyond_the_pixel_limit(cli, tmp_path):
    np.save(tmp_path / "wall.npy", np.full((240, 320), 20.0))
    outcome = cli("upscale", tmp_path / "wall.npy", "-o", tmp_path / "x.tif", "--scale", 1000)
    assert (outcome.code, "100,000,000 pixels" in outcome.err) == (1, True)


def test_running_out_of_memory(cli, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr("irkit.io.summary.of_thermogram", exhausted)
    outcome = cli("info", "wall.jpg")
    assert (outcome.code, "not enough memory" in outcome.err) == (1, True)

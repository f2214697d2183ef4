"""Whole studies whose answers were worked out without irkit."""

import json

import pytest

import irkit

# The largest relative standard uncertainty that is still of use, so that 3 u is a real test.
LARGEST_U = {"chamber-steady": 0.06, "pillar-and-bolt": 0.16}


def leaves(tree, keys=()):
    for key, value in tree.items():
        yield from (
            leaves(value, (*keys, key)) if isinstance(value, dict) else [((*keys, key), value)]
        )


@pytest.mark.parametrize("name", ["real-floor-junction", "real-ceiling-junction", *LARGEST_U])
def test_steady_campaigns(shared_data, name):
    folder = shared_data / "campaigns" / name
    results = irkit.run(folder / "study.toml")
    for keys, truth in leaves(json.loads((folder / "truth.json").read_text())):
        if keys[-1] == "edges_m":
            assert results.zones[keys[1]].edges_m == pytest.approx(truth, abs=0.01)
            continue
        found = results.estimates()[keys]
        assert found.value == pytest.approx(truth, rel=0.05 if keys[-1] in ("psi", "chi") else 0.03)
        assert abs(found.value - truth) < 3 * found.u
        assert found.u < LARGEST_U.get(name, 0.5) * truth

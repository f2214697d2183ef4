import warnings

import pytest

from irkit import IrkitWarning


@pytest.fixture(autouse=True)
def _caveats_are_checked_in_attrs():
    with warnings.catch_warnings(action="ignore", category=IrkitWarning):
        yield


@pytest.fixture
def saved(tmp_path):
    """Write bytes to a file, whose name says nothing of its format unless it is given."""

    def save(data, name="picture.bin"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return path

    return save

import os
import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"

# Three standing nodes in a row, and no others.
TRIO = {
    "equipped": 0,
    "duration": "1s",
    "radio.fading": "none",
    "radio.propagation": {"model": "log-distance", "exponent": 2, "loss_at_1m_db": 50},
    "groups": [{"name": "row", "at": [{"id": "a"}, {"id": "b", "x_m": 100}, {"id": "c", "x_m": 10}]}],
}


def need(program):
    if shutil.which(program) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def children():
    """Returns the ids of the processes that this one has started and not reaped."""
    found = []
    for file in Path("/proc").glob("[0-9]*/stat"):
        try:
            parent = file.read_text().rpartition(")")[2].split()[1]
        except OSError:  # it has just ended
            continue
        if int(parent) == os.getpid():
            found.append(file.parent.name)
    return found


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Runs each test in an empty folder, and checks that it leaves no process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    yield
    assert children() == []

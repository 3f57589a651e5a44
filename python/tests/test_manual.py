import re

import pytest
from conftest import EXAMPLES

BLOCKS = [
    pytest.param(block, id=f"{page}-{i}")
    for page in ("python.md", "learning.md")
    for i, block in enumerate(re.findall(r"(?s)```python\n(.*?)```", (EXAMPLES.parent / "docs" / page).read_text()))
]


@pytest.mark.parametrize("block", BLOCKS)
def test_the_manuals_examples_run(block, capsys):
    exec(block, {"__name__": "manual"})  # as a notebook's cell, with no file
    assert re.search(r"\d\.\d", capsys.readouterr().out)

"""A manuscript keeps the labels and macros that a release gave it.

latex-N.txt lists those of the five papers, each file's after its name. templates-N/ holds its templates.
"""

import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RECORDS = [part.split() for path in HERE.glob("latex-*.txt") for part in path.read_text().split("\n\n")]


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record[0])
def test_each_label_and_macro_is_still_defined_once(root, record):
    text = (root / "generated" / record[0]).read_text(encoding="utf-8")
    defined = re.findall(r"\\(?:label\{|newcommand\{\\)([^}]*)\}", text)
    assert record[1:]
    assert set(record[1:]) <= set(defined)
    assert len(defined) == len(set(defined))

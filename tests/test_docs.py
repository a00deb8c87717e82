"""The examples in the docstrings and in the manual run."""

import doctest
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
import strew

ROOT = Path(__file__).parent.parent
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [
    p for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if EXAMPLE.search(p.read_text("utf-8"))
]


@pytest.mark.parametrize("name", [n for n in strew.__all__ if ">>>" in getattr(strew, n).__doc__])
def test_docstring(name):
    names = {"strew": strew, "np": np, "scipy": scipy}
    test = doctest.DocTestParser().get_doctest(getattr(strew, name).__doc__, names, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLE.findall(page.read_text("utf-8")):
        exec(compile(example, page.name, "exec"), names)
    assert "strew" in names

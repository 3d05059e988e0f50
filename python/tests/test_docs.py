"""The examples in docs/python.md and in the docstrings run, and give what they show."""

import doctest
import re

import valency
from conftest import ROOT


def test_the_page() -> None:
    page = ROOT / "docs/python.md"
    text = re.sub(r"^```.*$", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    result = runner.run(doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0))
    assert result.failed == 0 and result.attempted > 25


def test_the_docstrings() -> None:
    result = doctest.testmod(valency)
    assert result.failed == 0 and result.attempted > 0
    for name in valency.__all__:
        public = getattr(valency, name)
        members = [getattr(public, member) for member in vars(public) if not member.startswith("_")]
        assert all(one.__doc__ for one in [public, *members] if callable(one) or isinstance(one, property)), name

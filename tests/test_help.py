"""Each public function's help gives its arguments, its result and an example that runs."""

import doctest
import inspect

import pytest

import efg
import games
import solvers

PACKAGES = {"efg": efg, "games": games, "solvers": solvers}
PUBLIC = {
    f"{prefix}.{name}": getattr(package, name)
    for prefix, package in PACKAGES.items()
    for name in package.__all__
}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
EXAMPLES = {
    example.name: example
    for name, value in PUBLIC.items()
    if inspect.isfunction(value) or inspect.isclass(value)
    for example in doctest.DocTestFinder().find(value, name, module=False, globs=dict(PACKAGES))
    if example.examples
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_is_whole(name):
    text = inspect.getdoc(PUBLIC[name])
    parameters = inspect.signature(PUBLIC[name]).parameters
    described = text.partition("Args:")[2].partition("Returns:")[0]
    assert [p for p in parameters if f"{p}:" not in described and f"{p}," not in described] == []
    assert "Returns:" in text
    assert name in EXAMPLES


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_runs(name, tmp_path, monkeypatch):
    if "gambit" in name:
        pytest.importorskip("pygambit")
    if "openspiel" in name or "crosscheck" in name:
        pytest.importorskip("pyspiel")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(EXAMPLES[name], clear_globs=False).failed

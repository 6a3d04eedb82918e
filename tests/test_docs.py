"""Every example of the manual runs.

- A ```python block runs as it is. If its first line is `# NAME.py`, it is saved as that file too.
- A ```pycon block is a doctest.
- In a ```console block, each `$ efg …` must succeed and print the lines under it.

A page's blocks share one namespace and one scratch folder. `...` matches anything.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page_name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=page_name
)
def test_examples(page, cli, tmp_path, monkeypatch):
    if re.search(r"^(\$ efg crosscheck|>>> .*(gambit|openspiel))", page.read_text("utf-8"), re.M):
        pytest.importorskip("pygambit")
        pytest.importorskip("pyspiel")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "page"}
    for kind, body in BLOCK.findall(page.read_text("utf-8")):
        if kind == "python":
            if saved := re.match(r"# (\S+\.py)\n", body):
                Path(saved[1]).write_text(body, "utf-8")
            exec(compile(body, page.name, "exec"), names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        else:
            for example in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                run_command(cli, *example.split("\n", 1))


def run_command(cli, command, shown):
    command, _, target = command.partition(" > ")
    program, *words = shlex.split(command)
    assert program == "efg"
    result = cli(*words)
    assert result.exit_code == 0, f"{command}\n{result.output}"
    if target:
        Path(target).write_text(result.stdout, "utf-8")
    elif shown.strip():
        matches = doctest.OutputChecker().check_output(shown, result.output, FLAGS)
        assert matches, f"{command}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []

"""The examples in the manual run as they stand."""

import re
import shlex
import shutil
import tomllib

import pytest

from tests.helpers import TESTS, scenario

ROOT = TESTS.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pages_with("python")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert "shopsim" in names


@pages_with("sh")
def test_commands(page, cli):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        if line.startswith("shopsim "):
            reply = cli(*shlex.split(line, comments=True)[1:])
            assert reply.status == 0, reply.err


def test_the_scenario_examples_make_one_scenario():
    text = "\n".join(blocks(ROOT / "docs/scenario.md", "toml"))
    assert scenario(tomllib.loads(text)).job_count == 500


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", path.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]

"""The manual: its Python runs, its commands are valid, and its links lead somewhere."""

import re
import runpy
import shlex
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
from typer.main import get_command

import configs
import sim
from sim.cli.app import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    words = [shlex.split(line, comments=True) for line in lines]
    return [line[line.index("chpev") + 1 :] for line in words if "chpev" in line]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return sim.init(tmp_path_factory.mktemp("docs") / "town")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_snippets_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for snippet in blocks(page, "python"):
        if saved_as := re.match(r"# (\w+\.py)\n", snippet):
            assert len(snippet.splitlines()) < 30
            Path(saved_as[1]).write_text(snippet, "utf-8")
        else:
            exec(snippet, {})
            assert capsys.readouterr().out


@pytest.mark.parametrize("words", [c for page in PAGES for c in commands(page)], ids=" ".join)
def test_commands_and_their_keys_are_valid(words, town):
    command = get_command(app).commands[words[0]]
    command.make_context(words[0], words[1:])
    study = next((word for word in words if word in configs.bundled_studies()), None)
    study = town if "town" in words else study
    fixed = dict(configs.parse_override(text) for flag, text in pairwise(words) if flag == "--set")
    configs.load_study(study, fixed)
    for flag, text in pairwise(words):
        key, _, values = text.partition("=")
        if flag in ("--vary", "--range"):
            for value in configs.parse_values(
                values.replace(":", ",") if flag == "--range" else values
            ):
                configs.load_study(study, fixed | {key: value})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_citation_is_of_this_release():
    release = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"version: {release}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()


def test_a_worked_study_keeps_only_runs_of_the_same_keys_and_files(tmp_path):
    run = runpy.run_path(ROOT / "docs" / "studies" / "common.py")["_run"]
    study, out, load = tmp_path / "study.toml", tmp_path / "out", tmp_path / "load.csv"
    study.write_text(
        'format = 1\ndemand.power_mw.file = "load.csv"\n'
        'thermal = [{ name = "G", p_min_mw = 0, p_max_mw = 9, cost.b = 10 }]\n'
    )
    load.write_text("load [MW]\n" + "5\n" * 48)
    for _ in range(2):
        assert sim.load(run(study, (out, {"run.days": 1}))).summary["total_cost"] == 24 * 5 * 10
    with pytest.raises(sim.InputError, match="another study"):
        run(study, (out, {"run.days": 2}))
    load.write_text("load [MW]\n" + "6\n" * 48)
    with pytest.raises(sim.InputError, match="other files"):
        run(study, (out, {"run.days": 1}))

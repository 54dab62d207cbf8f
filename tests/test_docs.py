"""The docs are held against the product. Run this file to write their generated parts anew."""

import ast
import inspect
import re
import shutil
import sys
import textwrap
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent.parent))

import rcpsp_cli as rcpsp
from rcpsp_cli import plugin, testing, toolkit
from rcpsp_cli.cli.plugins import catalogue
from tests.support import INSTANCES, ROOT, install, succeeds

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def components_page():
    lines = [
        "# Components",
        "",
        "What `rcpsp plugins` lists. [Commands](commands.md#operators) says how to choose them.",
    ]
    last = None
    for kind, name, parameters, summary, package in catalogue():
        if package == "rcpsp-cli":
            if kind != last:
                lines += ["", f"## {kind}", "", "| Name | Parameters | Does |", "|---|---|---|"]
            lines.append(f"| `{name}` | {parameters} | {summary} |")
            last = kind
    return "\n".join(lines) + "\n"


def api_page():
    """With its last section made anew."""
    lines = []
    for module in (rcpsp, plugin, toolkit, testing):
        functions = {name: getattr(module, name) for name in module.__all__}
        if module is toolkit:
            members = inspect.getmembers(toolkit.Search) + inspect.getmembers(toolkit.Population)
            functions |= {
                getattr(f, "__qualname__", "_").replace("Evaluator", "Search"): f
                for _, f in members
            }
        lines += ["", f"# {module.__name__}"]
        for name, function in functions.items():
            if (
                inspect.isfunction(function := getattr(function, "py_func", function))
                and "._" not in name
            ):
                lines.append(name + _written(function))
    page = (ROOT / "docs/api.md").read_text("utf-8").partition("```text\n")[0]
    return page + "```text\n" + "\n".join(lines[1:]) + "\n```\n"


def _written(function):
    """As in the source, so that aliases keep their names."""
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    returns = f" -> {ast.unparse(node.returns)}" if node.returns else ""
    return f"({ast.unparse(node.args).removeprefix('self').lstrip(', ')}){returns}"


def test_the_signatures_are_current():
    assert (ROOT / "docs/api.md").read_text("utf-8") == api_page()


def test_the_list_of_components_is_current():
    assert (ROOT / "docs/components.md").read_text("utf-8") == components_page()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.stem
)
def test_the_commands_of_a_page_run(page, tmp_path):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    install(tmp_path, "rcpsp-example", None)
    lines = "".join(blocks(page, "sh")).splitlines()
    script = "\n".join(line for line in lines if not line.startswith(("pip ", "make ", "python ")))
    output = succeeds(
        f"set -e\n{script}", tmp_path, PYTHONPATH=f"{tmp_path}:{ROOT / 'plugins/example'}"
    )
    if page.stem == "experiments":
        assert "Wilcoxon" in output and "mine" in (tmp_path / "significance.tex").read_text()


def test_the_examples_in_python_and_json(tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    exec(blocks(ROOT / "docs/api.md", "python")[0], {})
    assert Path("plan.html").exists()
    Path("example.json").write_text(blocks(ROOT / "docs/file-format.md", "json")[0])
    assert rcpsp.solve("example.json")[0].makespan == 6


def test_the_tutorial_shows_the_example_as_it_is():
    sources = {path.read_text() for path in (ROOT / "plugins/example").glob("rcpsp_example/*.py")}
    assert set(blocks(ROOT / "docs/plugins.md", "python")) == sources


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


if __name__ == "__main__":
    (ROOT / "docs/components.md").write_text(components_page(), "utf-8")
    (ROOT / "docs/api.md").write_text(api_page(), "utf-8")

"""The examples of the README and the tutorials run, and the docs say what the code does."""

import base64
import doctest
import pkgutil
import re
import shlex
import warnings
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import gistools
from scripts.regenerate import generated
from scripts.task_pages import TASK_PAGES, with_outputs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = [
    "README.md",
    *(f"docs/{name}.md" for name in ("stem-maps", "python", "sql", "compare", "estimate")),
]


@pytest.mark.parametrize("page", TUTORIALS)
def test_examples_run(page, cli, db, undrawn, tmp_path, monkeypatch):
    (tmp_path / "sample_layers").symlink_to(ROOT / "sample_layers")
    monkeypatch.chdir(tmp_path)
    session, n_run = {}, 0
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S):
        if language == "python":
            with warnings.catch_warnings():
                exec(code, session)
        elif language == "sql":
            rows = db.execute(code).fetchall()
            assert rows
            assert None not in rows[0]
        elif language == "sh" and code.startswith("gistools "):
            for line in code.replace("\\\n", " ").splitlines():
                outcome = cli(*shlex.split(line, comments=True)[1:])
                assert outcome.code == 0, outcome.err
        else:
            continue
        n_run += 1
    assert n_run


@pytest.mark.parametrize("page", TASK_PAGES, ids=lambda page: page.name)
def test_a_task_page_shows_the_numbers_that_its_commands_print(page, tmp_path, request):
    # Other tests draw the reports of stems and of upscale in full, but not that of estimate.
    if page.stem != "state":
        request.getfixturevalue("undrawn")

    def numbers(text):
        shown = "".join(re.findall(r"^```text\n(.*?)^```", text, re.M | re.S))
        return [float(number.replace(",", "")) for number in re.findall(r"-?\d[\d,]*\.?\d*", shown)]

    text = page.read_text("utf-8")
    assert len(numbers(text)) > 3
    assert numbers(with_outputs(text, tmp_path)) == pytest.approx(numbers(text)), "run python -m scripts.task_pages"


def test_the_notebook_runs_in_jupyter(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for folder in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(folder, str(tmp_path / "jupyter"))
    notebook = nbformat.read(ROOT / "docs" / "first-steps.ipynb", as_version=4)
    nbformat.validate(notebook)
    # A plain kernel has no ipywidgets, and DuckDB then refuses some settings.
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import sys; sys.modules['ipywidgets'] = None"))
    # The kernel is this Python, and listens on loopback.
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}})
    client.create_kernel_manager().ip = "127.0.0.1"
    client.execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    _, summary, species, figure = (output.data for output in outputs if output.output_type == "execute_result")
    assert "<td>Number of trees" in re.sub(r"<td [^>]*>", "<td>", summary["text/html"])
    assert "Acer saccharum" in species["text/html"]
    assert base64.b64decode(figure["image/png"]).startswith(b"\x89PNG")


def test_docstring_examples_run(undrawn):
    names = [module.name for module in pkgutil.walk_packages(gistools.__path__, "gistools.")]
    outcomes = [doctest.testmod(import_module(name)) for name in names if name != "gistools.__main__"]
    assert sum(outcome.attempted for outcome in outcomes) > 10
    assert not any(outcome.failed for outcome in outcomes)


def test_generated_files_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert stale == [], "run python scripts/regenerate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def anchors(target):
        headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_every_public_function_is_mentioned():
    python = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")
    assert [name for name in gistools.__all__ if f"## {name}\n" not in python] == []
    assert f"version: {gistools.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")

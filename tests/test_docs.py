"""The manual's commands run, and its reference matches conf/. As a script, it writes that."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from htga_deap import Instance, evaluate
from htga_deap.cli.help import description, noted_keys
from htga_deap.config import Configs, settings_of
from htga_deap.config.keys import BUILT_IN, GROUPS, flatten
from htga_deap.study.typesetting import markdown_table

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "docs/configuration.md"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "examples/extension/README.md"]
# Our commands, with no sign that a shell would act on. They run here, which saves the imports.
IN_THIS_PROCESS = re.compile(r"htga[\w =.,:/+-]*")


def reference():
    def keys(path, prefix=""):
        return [
            [f"`{prefix}{key}`", f"`{value}`", note.replace("<", "&lt;")]
            for key, value, note in noted_keys(path)
        ]

    options = [(group, *option) for group in GROUPS for option in Configs().options(group).items()]
    described = [[f"`{group}={name}`", description(path)] for group, name, path in options]
    own = [
        [f"`{group}={name}`", *row]
        for group, name, path in options
        for row in keys(path, f"{group}.")
    ]
    return (
        REFERENCE.read_text().partition("-->\n")[0]
        + "-->\n\n## Settings\n\n"
        + markdown_table(["Key", "Default", "Meaning"], keys(BUILT_IN / "htga.yaml"))
        + "\n## Options\n\n"
        + markdown_table(["Option", "Does"], described)
        + "\n## The options' own settings\n\n"
        + markdown_table(["With", "Key", "Default", "Meaning"], own)
    )


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def test_the_reference_is_in_step_with_conf():
    assert REFERENCE.read_text() == reference()
    for key in flatten(settings_of(Configs().compose([]))):
        assert key.partition(".")[0] in GROUPS or f"`{key}`" in reference()
    assert all(description(path) for group in GROUPS for path in Configs().options(group).values())


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "sh") or blocks(page, "python")],
    ids=lambda page: f"{page.parent.name}/{page.name}",
)
@pytest.mark.long
def test_a_pages_commands_run(page, shell, command, own_modules):
    home = {"extension": page.parent, "docs": ROOT / "examples"}.get(page.parent.name)
    shutil.copytree(home or ROOT / "examples", "." if home else "examples", dirs_exist_ok=True)
    for block in blocks(page, "python") + blocks(page, "yaml"):
        named = re.match(r"(?:# @.*\n)?# (\S+\.(?:py|yaml))\n", block)
        file = Path(named[1] if named else "snippet.py")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(block)
        if not named:
            shell(f"{sys.executable} snippet.py")
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    for line in (line for line in lines if not line.startswith("#")):
        if IN_THIS_PROCESS.fullmatch(re.sub("'.*?'", "", line)) and "launcher" not in line:
            status, text = command(*shlex.split(line))
            assert status == 0, text
        else:
            shell(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / target).exists()
        assert (
            not anchor
            or f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()
        )


@pytest.mark.parametrize(("parallel", "energy"), [(1, 9), (2, 6)])
def test_the_manuals_idle_energy(parallel, energy):
    (code,) = [b for b in blocks(ROOT / "docs/extending.md", "python") if "def idle_energy" in b]
    names = {}
    exec(code, names)
    objective = {"_target_": names["idle_energy"], "timetable": True, "power": [2, 3]}
    # With two machines at M1, M2 works 1-2, 4-5 and 5-6. With one, it works 1-2, 5-6 and 6-7.
    jobs = Instance([[1, 1], [4, 1], [1 if parallel == 1 else 3, 1]])
    assert evaluate(jobs, "123", [objective], shop={"parallel": {"M1": parallel}}) == (energy,)


def test_the_tour_runs(shell):
    assert "callback" in shell(f"{sys.executable} {shutil.copy(ROOT / 'examples/tour.py', '.')}")


@pytest.mark.long
def test_the_benchmarks_run(shell):
    fronts = f"{sys.executable} {ROOT / 'benchmarks/fronts.py'}"
    assert "pymoo NSGA-II" in shell(f"{fronts} field --ms 0.01 --seeds 2")
    records = f"{sys.executable} {ROOT / 'benchmarks/records.py'}"
    assert "| 20 x 20 |" in shell(f"{records} flowtime --jobs 20 --instances 1 --ms 0.1")


if __name__ == "__main__":
    REFERENCE.write_text(reference())

"""Run the example studies for the site's gallery, and make their pages.

Usage: python scripts/gallery.py [NAME ...]
"""

import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from site_pages import GALLERY, SiteError, fenced, place_on_site

from workbench.spec.load import load_spec

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "reports/gallery"
PRINTED = "terminal.txt"
AT_ONCE = 2
MOST_FIGURES = 6
# The examples of the five classic methods, which come first.
METHODS = {
    "clinic": "Replication/deletion",
    "regenerative": "The regenerative ratio",
    "batch_means": "Batch means",
    "fishman": "Fishman's regression",
    "control_variates": "Control variates",
}
_FIGURE = re.compile(r"^!\[(?P<title>.*)\]\((?P<file>figures/[^)]+)\)\n\n(?P<caption>.*)", re.MULTILINE)
Figures = dict[str, tuple[str, str]]  # by file: the title and the caption


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    question: str
    models: list[str]  # the files of the user's code that it runs
    own_figures: list[str]

    @property
    def spec(self) -> str:
        return f"specs/{self.name}.yaml"

    @property
    def arguments(self) -> list[str]:
        return ["run", self.spec, *(["--allow-code"] if self.models else [])]


def examples() -> list[Example]:
    """List every spec in specs/, with the five methods first."""
    names = dict.fromkeys([*METHODS, *sorted(path.stem for path in (ROOT / "specs").glob("*.yaml"))])
    found: list[Example] = []
    for example in map(_example, names):
        is_taken = example.title in (earlier.title for earlier in found)
        found.append(replace(example, title=f"{example.title} ({example.name})") if is_taken else example)
    return found


def _example(name: str) -> Example:
    spec = load_spec(ROOT / f"specs/{name}.yaml")
    if not spec.header.description:
        raise SiteError(f"specs/{name}.yaml has no `description`. The gallery shows it as the study's question.")
    models = [f"specs/{source.model_file}" for source in spec.sources.values() if source.model_file]
    title = METHODS.get(name, spec.header.title)
    return Example(name, title, spec.header.description.strip(), models, list(spec.header.figures))


def run(example: Example) -> None:
    """Write an example's reports, and keep what it printed. R's cross-check is left to the tests."""
    folder, start = OUTPUT / example.name, time.monotonic()
    shutil.rmtree(folder, ignore_errors=True)
    settings = ["--set", "crosscheck=off", "--set", "outputs=[html, markdown]", "--no-cache", "--workers", "1"]
    command = [sys.executable, "-m", "workbench", *example.arguments, *settings, "--out", str(folder.relative_to(ROOT))]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        raise SiteError(f"{example.spec} failed:\n{done.stdout}{done.stderr}")
    answer = [line for line in done.stdout.splitlines() if OUTPUT.relative_to(ROOT).as_posix() not in line]
    (folder / PRINTED).write_text("\n".join(answer), encoding="utf-8")
    print(f"{example.spec}: {time.monotonic() - start:.0f} s", flush=True)


def gallery_files() -> dict[str, str | bytes]:
    """Give the gallery's pages, figures and reports, by their place on the site."""
    files: dict[str, str | bytes] = {}
    methods, studies = [], []
    for example in examples():
        folder = OUTPUT / example.name
        if not (folder / PRINTED).is_file():
            raise SiteError(f"{example.spec} has not been run for the gallery. Run `make site`.")
        figures = _figures(example)
        files[f"gallery/{example.name}.md"] = _page(example, figures)
        files |= {f"gallery/{example.name}/{name}": (folder / name).read_bytes() for name in ("report.html", *figures)}
        (methods if example.name in METHODS else studies).append(_summary(example, figures))
    opening = "# Gallery\n\nEach example has a question, a spec that answers it, and the figures that the spec makes."
    files[GALLERY] = "\n\n".join([opening, "## Five classic methods", *methods, "## Whole studies", *studies]) + "\n"
    return files


def _figures(example: Example) -> Figures:
    """Choose the figures that the spec asks for, or else the report's first few."""
    report = (OUTPUT / example.name / "report.md").read_text(encoding="utf-8")
    drawn = {
        figure["file"].replace("\\", ""): (figure["title"], figure["caption"]) for figure in _FIGURE.finditer(report)
    }
    if not drawn:
        raise SiteError(f"{example.spec} draws no figure for the gallery. Add one under `figures`.")
    own = {file: drawn[file] for file in (f"figures/{name}.svg" for name in example.own_figures)}
    return own or dict(list(drawn.items())[:MOST_FIGURES])


def _summary(example: Example, figures: Figures) -> str:
    file, (title, _) = next(iter(figures.items()))
    page = f"{example.name}.md"
    return f"### [{example.title}]({page})\n\n{example.question}\n\n[![{title}]({example.name}/{file})]({page})"


def _page(example: Example, figures: Figures) -> str:
    parts = [
        f"# {example.title}",
        example.question,
        "## Figures",
        *(f"![{title}]({example.name}/{file})\n\n{caption}" for file, (title, caption) in figures.items()),
        "## The spec",
        fenced((ROOT / example.spec).read_text(encoding="utf-8"), "yaml"),
        *(f"The model is [`{model}`](../{place_on_site(model)})." for model in example.models),
        "## The answer",
        fenced(f"workbench {' '.join(example.arguments)}", "sh"),
        fenced((OUTPUT / example.name / PRINTED).read_text(encoding="utf-8"), "text"),
        f"[The whole report]({example.name}/report.html) has the evidence. It was made without R's cross-check.",
    ]
    return "\n\n".join(parts) + "\n"


def main(names: list[str]) -> None:
    chosen = [_example(name) for name in names] or examples()
    with ThreadPoolExecutor(AT_ONCE) as pool:
        list(pool.map(run, chosen))


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except SiteError as error:
        sys.exit(str(error))

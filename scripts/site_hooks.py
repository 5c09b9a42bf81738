"""What MkDocs calls to add the navigation, and the pages that are not in docs/."""

from pathlib import Path

from gallery import examples, gallery_files
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel
from site_pages import GALLERY, HOME, PYTHON, SiteError, file_page, for_site, navigation, place_on_site

import workbench

ROOT = Path(__file__).resolve().parent.parent
STYLE = ROOT / "scripts/site.css"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    try:
        config.nav = _navigation()
        pages = _linked_pages()
        made = gallery_files() | {PYTHON: _python_reference(), STYLE.name: STYLE.read_bytes()}
    except SiteError as error:
        raise PluginError(str(error)) from None
    for place, content in (pages | made).items():
        if written := files.get_file_from_path(place):
            files.remove(written)
        inclusion = InclusionLevel.NOT_IN_NAV if place.startswith("files/") else InclusionLevel.INCLUDED
        files.append(File.generated(config, place, content=content, inclusion=inclusion))
    return files


def _navigation() -> list:
    studies = [{example.title: f"gallery/{example.name}.md"} for example in examples()]
    first, *others = navigation(ROOT)
    return [{"Home": HOME}, first, {"Gallery": [GALLERY, *studies]}, *others, {"Python reference": PYTHON}]


def _linked_pages() -> dict[str, str]:
    """Give the README, the manual, and a page for each other file that they or the gallery link to."""
    manual = ["README.md", *(page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md"))]
    waiting, pages = [*manual, *(model for example in examples() for model in example.models)], {}
    while waiting:
        path = waiting.pop()
        if (place := place_on_site(path)) not in pages:
            text, named = for_site(file_page(ROOT, path), path)
            pages[place] = text if path in manual else f"---\nsearch: {{exclude: true}}\n---\n{text}"
            waiting += [other for other in named if place_on_site(other).startswith("files/")]
    return pages


def _python_reference() -> str:
    names = sorted((name for name in workbench.__all__ if not name.startswith("_")), key=_functions_first)
    opening = "# Python reference\n\nThese are the names that `import workbench` gives you.\n\n"
    return opening + "\n\n".join(f"::: workbench.{name}" for name in names) + "\n"


def _functions_first(name: str) -> tuple[bool, bool, str]:
    return name.endswith("Error"), name[0].isupper(), name

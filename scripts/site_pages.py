"""Which pages the manual's site has, in which order, and where their links lead."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

HOME, GALLERY, PYTHON = "index.md", "gallery/index.md", "python-reference.md"
LINK = re.compile(r"(?<=\]\()([^)#\s]+)")
_CODE = re.compile(r"(^ *(?P<fence>`{3,}).*?^ *(?P=fence) *$|`[^`\n]+`)", re.MULTILINE | re.DOTALL)
_ELSEWHERE = re.compile(r"[a-z][a-z0-9+.-]*:")
Navigation = list[dict[str, "str | Navigation"]]


class SiteError(Exception):
    """A fault in the manual that stops the build."""


def title_of(page: Path) -> str:
    heading = re.search(r"^# (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    if not heading:
        raise SiteError(f"{page} has no title. Begin it with a line such as `# Reports`.")
    return heading[1].replace("`", "")


def navigation(root: Path) -> Navigation:
    """List the pages of docs/ in the order of the README's table, and then each folder of docs/ as a section."""
    docs = root / "docs"
    rows = [line for line in (root / "README.md").read_text(encoding="utf-8").splitlines() if line.startswith("|")]
    listed = list(dict.fromkeys(root / link for link in LINK.findall("\n".join(rows))))
    if left_out := sorted(page.name for page in docs.glob("*.md") if page not in listed):
        raise SiteError(f"README.md: the table of pages leaves out {', '.join(left_out)}. Add a link to each.")

    def entries(pages: list[Path]) -> Navigation:
        return [{title_of(page): page.relative_to(docs).as_posix()} for page in pages]

    def rank(page: Path) -> tuple[bool, int, Path]:
        return page.stem not in ("README", "index"), listed.index(page) if page in listed else len(listed), page

    found = entries(sorted(docs.glob("*.md"), key=rank))
    for folder in sorted(path for path in docs.iterdir() if path.is_dir()):
        if pages := sorted(folder.rglob("*.md"), key=rank):
            found.append({folder.name.replace("-", " ").capitalize(): entries(pages)})
    return found


def with_links(markdown: str, change: Callable[[str], str]) -> str:
    """Change the target of each link to a file. Code, and links to other sites, stay as they are."""

    def changed(prose: str) -> str:
        return LINK.sub(lambda link: link[0] if _ELSEWHERE.match(link[0]) else change(link[0]), prose)

    parts, start = [], 0
    for code in _CODE.finditer(markdown):
        parts += [changed(markdown[start : code.start()]), code[0]]
        start = code.end()
    return "".join(parts) + changed(markdown[start:])


def place_on_site(path: str) -> str:
    """Give the page that stands for a path of the repository."""
    if path == "README.md":
        return HOME
    if path in ("specs", "reports/examples"):
        return GALLERY
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    if example := re.fullmatch(r"specs/([^/]+)\.yaml", path):
        return f"gallery/{example[1]}.md"
    # MkDocs passes over names that begin with a dot.
    return f"files/{path.lstrip('.')}.md"


def for_site(markdown: str, path: str) -> tuple[str, list[str]]:
    """Point the links of the repository's file `path` at the site's pages. Also list the paths that they named."""
    named = []

    def moved(link: str) -> str:
        named.append(posixpath.normpath(posixpath.join(posixpath.dirname(path), link)))
        return posixpath.relpath(place_on_site(named[-1]), posixpath.dirname(place_on_site(path)) or ".")

    return with_links(markdown, moved), named


def fenced(text: str, language: str) -> str:
    """Make a block of code, with a fence that the text cannot close."""
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", text)))
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


def file_page(root: Path, path: str) -> str:
    """Show a file of the repository, or list a folder, as a page whose links are still the repository's."""
    file = root / path
    if not file.exists():
        raise SiteError(f"A page links to {path}, which does not exist.")
    if file.is_dir():
        shown = sorted(item.name for item in file.iterdir() if not item.name.startswith((".", "__")))
        return f"# `{path}`\n\n" + "".join(f"- [`{name}`]({file.name}/{name})\n" for name in shown)
    try:
        text = file.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        return f"# `{path}`\n\nThis file is not text. You will find it in the repository.\n"
    return text if file.suffix == ".md" else f"# `{path}`\n\n{fenced(text, file.suffix[1:].lower() or 'text')}\n"

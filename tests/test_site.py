"""The site leaves no page out, and its links lead where the repository's do."""

from importlib import import_module

import pytest


@pytest.fixture
def pages(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "scripts")
    return import_module("site_pages")


def places(navigation):
    found = [target for entry in navigation for target in entry.values()]
    return [place for target in found for place in ([target] if isinstance(target, str) else places(target))]


def test_the_navigation_has_every_page_of_the_manual_once(pages, root):
    written = [page.relative_to(root / "docs").as_posix() for page in (root / "docs").rglob("*.md")]
    assert sorted(places(pages.navigation(root))) == sorted(written)


def test_the_navigation_follows_the_readme_and_refuses_a_page_that_it_leaves_out(pages, tmp_path):
    (tmp_path / "docs/referees").mkdir(parents=True)
    for name in ("first", "after", "referees/formulas"):
        (tmp_path / f"docs/{name}.md").write_text(f"# {name}\n")
    (tmp_path / "README.md").write_text("| [One](docs/first.md) | and [two](docs/after.md#part) |\n")
    assert places(pages.navigation(tmp_path)) == ["first.md", "after.md", "referees/formulas.md"]

    (tmp_path / "docs/forgotten.md").write_text("# Forgotten\n")
    with pytest.raises(pages.SiteError, match=r"leaves out forgotten\.md"):
        pages.navigation(tmp_path)


@pytest.mark.parametrize(
    ("page", "link", "on_site"),
    [
        ("README.md", "docs/auto.md#limits", "auto.md#limits"),
        ("docs/auto.md", "../README.md", "index.md"),
        ("docs/auto.md", "../specs/day.yaml", "gallery/day.md"),
        ("docs/referees/auto.md", "../../specs/day/model.py", "../files/specs/day/model.py.md"),
        ("docs/referees/auto.md", "../spec.md", "../spec.md"),
        ("docs/auto.md", "https://example.org/a", "https://example.org/a"),
    ],
)
def test_links_are_pointed_at_the_site_but_code_is_left_alone(pages, page, link, on_site):
    code = "`f[0](../x)`\n```r\nf[[1]](../x)\n```\n"
    assert pages.for_site(f"{code}[`it`]({link})", page)[0] == f"{code}[`it`]({on_site})"


def test_the_gallery_has_a_question_for_every_example(pages, root):
    examples = import_module("gallery").examples()
    assert {item.name for item in examples if "?" in item.question} == {p.stem for p in root.glob("specs/*.yaml")}

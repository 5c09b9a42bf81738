import csv
import re

import numpy as np
import pandas as pd
import pytest
from support import METHODS, compile_latex, every_method_table, rng

import workbench
from workbench.chain.table import STEPS
from workbench.report import escaping
from workbench.report.outputs import Destination
from workbench.results.digits import to_precision

HOSTILE = '<script>alert(1)</script> \\input{x} $&#_%^~ {{7*7}} ]| "σ≤é" 待ち 🙂'
ALL = ["json", "html", "latex", "csv", "markdown"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Hostile text in every place where a user can put some, with fifty scenarios and a failed analysis."""
    folder = tmp_path_factory.mktemp("hostile")
    names = [f"=cmd|{HOSTILE}", "[a]", *(f"design {i}" for i in range(48))]
    pd.DataFrame({HOSTILE: np.repeat(names, 12), "$x_1$": rng().normal(np.repeat(range(50), 12))}).to_csv(
        folder / "a&b_.csv"
    )
    analysis = {"source": "s", "value": "$x_1$", "label": HOSTILE, "unit": "<b>%", "compare": {"best": "lowest"}}
    spec = {"version": 1, "title": HOSTILE, "crosscheck": "off", "outputs": ALL}
    spec["sources"] = {"s": {"path": folder / "a&b_.csv", "scenario": HOSTILE, "replication": {"per": "row"}}}
    workbench.run(
        spec | {"analyses": {f"../{HOSTILE}": analysis, "bad": {"source": "s", "value": "<i>"}}}, folder / "out"
    )
    return folder / "out"


def test_html_works_offline_on_a_phone_and_text_stays_text(hostile, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((hostile / "report.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("script, b, i").count() == 0
    assert page.evaluate("document.images.length >= 3 && [...document.images].every(i => i.naturalWidth && i.alt)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.locator(".fold table").first.locator("tbody tr").count() == 50
    assert page.locator("h2").all_inner_texts()[-5:] == [
        "Findings",
        "Diagnostics",
        "Cross-checks in R",
        "Method",
        "Provenance",
    ]


def test_latex_compiles_whatever_the_text_and_fits_the_page(hostile, pdflatex):
    log = compile_latex(hostile, "report.tex")
    assert not [width for width in re.findall(r"Overfull \\hbox \((\d+)", log) if int(width) > 15]
    assert r"\input" not in (hostile / "report.tex").read_text()
    assert all(path.is_relative_to(hostile) for path in hostile.parent.rglob("*.tex"))


def test_every_character_of_the_first_alphabets_can_be_set(tmp_path, pdflatex):
    body = "\n".join(escaping.latex(chr(code)) + "x" for code in [*range(0x500), *range(0x2000, 0x2300)])
    (tmp_path / "a.tex").write_text(
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}\begin{document}"
        + body
        + r"\end{document}"
    )
    assert "Output written" in compile_latex(tmp_path, "a.tex")


def test_csv_and_markdown_keep_text_inert(hostile):
    rows = list(csv.DictReader((hostile / "results.csv").read_text().splitlines()))
    assert (rows[0][HOSTILE], float(rows[49]["estimate"])) == (f"'=cmd|{HOSTILE}", pytest.approx(49, abs=1.5))
    markdown = (hostile / "report.md").read_text()
    assert "<script>" not in markdown
    assert all((hostile / link).is_file() for link in re.findall(r"\]\((figures/.*?)\)", markdown))


def test_a_paper_can_input_the_macros_and_fragments(cli, write_spec, tmp_path, stored, pdflatex):
    source = {"model": {"name": "ar1", "phi": 0.5, "mean": [-3, 4]}, "length": 2000}
    assert cli("run", write_spec(source, {"compare": True}, outputs=["json", "latex", "pdf"])).code == 0
    out, found = tmp_path / "reports/study", stored()["analyses"][1]["estimates"][0]
    assert (out / "report.pdf").read_bytes().startswith(b"%PDF")
    body = r"\input{macros}\result{result-4}{estimate}\typeout{got \result{result-4}{lower}}"
    body += r"\input{tables/result}\input{tables/result-contrasts}"
    (out / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{array,booktabs}\begin{document}" + body + r"\end{document}"
    )
    assert f"got {to_precision(found['lower'], found['std_error'])}" in compile_latex(out, "paper.tex")

    (out / "tables/mine.tex").write_text("mine")
    cli("run", write_spec(source, {}, outputs=["latex"]))
    assert sorted(path.stem for path in (out / "tables").iterdir()) == [
        "mine",
        "overview",
        "result",
        "result-estimates",
    ]


def test_every_method_has_figures_and_a_paragraph_and_renders_again_from_results_alone(cli, write_spec, tmp_path):
    pd.DataFrame(every_method_table()).to_csv(tmp_path / "x.csv")
    chain = [{method: options} for method, options in METHODS.items()] + [{"batch_means": {"rule": "abatch"}}]
    assert (
        cli("run", write_spec({"path": "x.csv", "replication": "run"}, {"chain": chain}, outputs=["json", "html"])).code
        == 0
    )
    (tmp_path / "x.csv").unlink()
    assert cli("report", "reports/study/results.json", "--out", "again", "--format", "html").code == 0
    html = (tmp_path / "again/report.html").read_text()
    assert html == (tmp_path / "reports/study/report.html").read_text()
    assert all(
        result.plots for result in workbench.load_results(tmp_path / "reports/study/results.json").analyses[0].estimates
    )
    assert all(work.name in html for step in STEPS.values() for work in step.cites)


def test_the_size_of_a_report_does_not_follow_the_data(write_spec, tmp_path):
    workbench.run(
        write_spec({"model": {"name": "ar1", "phi": 0.9}, "length": 10_000_000}, {}, outputs=["json", "html"]),
        tmp_path / "o",
    )
    assert max(path.stat().st_size for path in (tmp_path / "o").iterdir()) < 200_000


def test_own_templates_are_escaped_and_sandboxed(hostile, tmp_path):
    study = workbench.load_results(hostile / "results.json")

    def render(name, text):
        (tmp_path / f"{name}.j2").write_text(text)
        Destination(tmp_path / "out", [], [tmp_path / f"{name}.j2"]).write(study)
        return (tmp_path / "out" / name).read_text()

    assert render("a.html", "{{ results.title[:8] }} {{ 1.23456|digits(0.02) }}") == "&lt;script&gt; 1.235"
    assert render("a.tex", r"\emph{((( results.analyses[0].unit )))}") == r"\emph{\textless{}b\textgreater{}\%}"
    for text in (
        "{{ report.__class__.__init__.__globals__ }}",
        "{% include '../secret' %}",
        "{{ result }}",
        "{% if %}",
    ):
        with pytest.raises(workbench.SpecError, match=r"b\.txt\.j2"):
            render("b.txt", text)


@pytest.mark.parametrize(
    ("value", "std_error", "text"),
    [
        (2.11443, 0.36, "2.11"),
        (12345.678, 230, "12,350"),
        (-0.0001, 0.5, "0.00"),
        (1.2346e-7, 2e-10, "1.2346e-07"),
        (3.0, 0, "3"),
    ],
)
def test_digits_follow_the_standard_error(value, std_error, text):
    assert to_precision(value, std_error) == text


def test_results_show_in_a_terminal_a_notebook_and_a_data_frame(hostile):
    study = workbench.load_results(hostile / "results.json")
    result = study.analyses[3].headline
    assert "95% interval" in str(result)
    assert str(result).split("(")[1].split(")")[0] in str(study)  # its interval
    assert "<script>" not in study._repr_html_() + result._repr_html_()
    assert study.to_frame().loc[3, "estimate"] == result.to_frame().loc[0, "estimate"] == result.estimate


def test_a_method_used_twice_is_named_by_what_differs(cli, write_spec, tmp_path):
    chain = [{"batch_means": {"batches": 10}}, {"batch_means": {"batches": 30}}, "auto"]
    done = cli(
        "run", write_spec({"model": {"name": "ar1", "phi": 0.5}, "length": 3000}, {"chain": chain}, outputs=["html"])
    )
    for text in (done.out, (tmp_path / "reports/study/report.html").read_text()):
        assert "batch_means (batches: 10)" in text and "batch_means (batches: 30)" in text and "auto (" not in text

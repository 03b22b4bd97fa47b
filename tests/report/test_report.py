"""The report, read from disk as someone without Python would: in two browsers, and on a phone."""

import html
import json
import re
import shutil
from unittest import mock
from urllib.parse import unquote

import browsers
import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from fuzzyinv.batch.folder import files_under
from fuzzyinv.bundled import DOCS, NOTEBOOKS
from fuzzyinv.cli import main
from fuzzyinv.papers import MEANINGS, PAPERS
from fuzzyinv.papers.table_html import to_html
from fuzzyinv.report import pages as report

PHONE, LAPTOP = (375, 667), (1280, 720)
ODD = "<b>A & B</b> <script>document.title = 'ran'</script> *x*"

OWN_PAPER = f"""
from fuzzyinv import Erratum, Paper, Run, Table

odd = {ODD!r}
printed = {{"row": ["100", "-20% " + odd], "column": "Q", "printed": ["40.0", "65.6"]}}
table = Table(
    printed,
    compute=lambda row, inputs: {{"Q": (2 * inputs.A * 100) ** 0.5}},
    title="Table " + odd,
    strict=True,
    caption="Caption " + odd,
    key={{"Q": "Key " + odd}},
    labels={{"Q": "Label " + odd}},
)
paper = Paper(
    name="smith",
    citation="Citation " + odd,
    subject="Subject " + odd,
    values={{"A": 8}},
    sources={{"table1": table, "unshown": Table(printed, compute=table.compute)}},
    errata=[
        Erratum("smith-1", "Title " + odd, "Text " + odd, cells=["table1/-20*/Q"]),
        Erratum("smith-2", "Never shown by a cell", "It is on the page all the same."),
    ],
)
run = Run(paper, globals())
run.erratum(1)
run.table("table1")
"""


def lively(server):
    """What notebooks hold that would run a script, or fetch from `server`, in a page that let it."""
    return f"""<p onclick="document.title = 'ran'" style="background: url({server}/style)">Kept words</p>
<script>document.title = 'ran'</script> <script src="{server}/script"></script>
<img src="{server}/picture" srcset="{server}/large 2x" onerror="document.title = 'ran'">
<link rel="stylesheet" href="{server}/sheet"> <style>@import "{server}/import";</style>
<iframe src="{server}/frame"></iframe> <video poster="{server}/poster"></video>
<table background="{server}/table"><tr><td>1</td></tr></table>
<svg onload="document.title = 'ran'"><image href="{server}/drawing" width="9" height="9"/></svg>"""


def reproduce(folder, *arguments):
    assert main(["reproduce", *map(str, arguments), "--output", str(folder)]) == 0
    return folder


@pytest.fixture(scope="module")
def server():
    with browsers.listener() as server:
        yield server


@pytest.fixture(scope="module")
def own(tmp_path_factory, server):
    """A user's paper, in a folder that also has a run of panda at which its tables are blank."""
    home, content = tmp_path_factory.mktemp("own"), lively(server.address)
    drawing = content[content.index("<svg") :].replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"')
    outputs = {"text/html": content, "text/markdown": content, "image/svg+xml": drawing}
    cells = [
        new_markdown_cell(f"Read [the primer](00a_primer.ipynb). $x^$\n\n![]({server.address}/shown)"),
        new_code_cell('output_dir = ""', metadata={"tags": ["parameters"]}),
        new_markdown_cell(f"## Results\n\n{content}"),
        new_code_cell(OWN_PAPER),
        *(new_code_cell(f"display({{{kind!r}: {data!r}}}, raw=True)") for kind, data in outputs.items()),
        new_code_cell("run.save()"),
    ]
    nbformat.write(new_notebook(cells=cells), home / "my paper.ipynb")
    reproduce(home / "out", "panda", "-p", "base_temperature", 39)
    return reproduce(home / "out", home / "my paper.ipynb")


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def tab(request, tmp_path_factory):
    """One tab for all tests, since a new one costs more than most of them."""
    if request.param == "firefox":
        with browsers.firefox(tmp_path_factory.mktemp("firefox")) as tab:
            yield tab
    else:
        with browsers.chromium() as page:
            yield browsers.Chromium(page)


def source(page):
    return page.read_text(encoding="utf-8")


def words(page):
    """A page's text, without its code."""
    text = re.sub(r'(?s)<style.*?</style>|<div class="highlight">.*?</div>', "", source(page))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", text)).split())


def again(folder, rerun, **changes):
    """The pages of `folder`, as if only the paper `rerun` had just been run."""
    runs = json.loads((folder / "manifest.json").read_bytes())["papers"]
    files = {n: c for n, c in files_under(folder).items() if n.startswith((f"{rerun}/", "ledger.csv"))}
    with mock.patch.object(report.Site, "lesson"):  # the course takes most of the time
        return report.pages(runs, files | changes, folder)


# What the pages hold


@pytest.mark.parametrize("folder", ["five", "own"])
def test_every_link_leads_somewhere_and_every_page_and_table_is_linked(folder, request):
    folder, linked = request.getfixturevalue(folder).resolve(), set()
    pages = {page: re.sub(r'"data:[^"]*', '"data:', source(page)) for page in folder.rglob("*.html")}
    ids = {page: re.findall(r'<[^>]* id="([^"]*)"', text) for page, text in pages.items()}
    anchors = {page: set(found) for page, found in ids.items()}
    for page, text in pages.items():
        assert len(anchors[page]) == len(ids[page]), page
        for address in set(re.findall(r'<a [^>]*href="(?!data:|https?:)([^"]*)"', text)):
            path, _, anchor = unquote(address).partition("#")
            target = (page.parent / path).resolve() if path else page
            assert target.is_relative_to(folder) and target.is_file(), (page, address)
            assert not anchor or anchor in anchors[target], (page, address)
            linked.add(target)
    unlinked = {path.name for path in folder.rglob("*.*") if path not in linked}
    assert all(name.endswith(".ipynb") for name in unlinked)  # each is inside its page's download link


def test_the_course_has_every_notebook_and_the_manual_and_no_dead_link_to_them(five):
    for notebook in NOTEBOOKS.glob("*.ipynb"):
        papers = [name for name, paper in PAPERS.items() if paper.notebook == notebook.stem]
        page = f"{papers[0]}/index.html" if papers else f"course/{notebook.stem}.html"
        assert f'href="{page}"' in source(five / "index.html")
        cells = nbformat.read(notebook, 4).cells
        prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        links = re.findall(r"\[([\w ]+)\]\((?:[\w]+\.ipynb|\.\./)", prose)
        assert set(links) <= set(re.findall(r'<a href="[^"]+">([^<]*)</a>', source(five / page)))
    assert all((five / f"course/manual/{page.stem}.html").exists() for page in DOCS.glob("*.md"))


def test_a_page_holds_all_that_it_shows(five):
    for page in five.rglob("*.html"):
        tags = " ".join(re.findall(r"<(?!a )[^>]*>", source(page)))
        assert not re.search(r'<script|(src|href)="(?!data:)', tags), page
        assert not re.search(r"url\(|@import", source(page).partition("</style>")[0]), page


def test_every_equation_of_ours_is_converted(five):
    for page in five.rglob("*.html"):
        assert not re.search(r'class="(tex|missing)"', source(page)), page
    for page in [*five.glob("*/index.html"), five / "course/00a_primer.html"]:
        assert "<mfrac>" in source(page) and "\\frac" not in words(page)


@pytest.mark.parametrize("name", PAPERS)
def test_a_page_has_each_value_with_its_verdict_and_each_erratum_by_its_evidence(name, five):
    page, text = source(five / name / "index.html"), words(five / name / "index.html")
    lines = re.findall(r"(?s)</th>\s*<td>([^<*]*).*?</span>(\w+)</span>", page.partition('id="values"')[2])
    ledger = pd.read_csv(five / name / "ledger.csv", dtype=str)
    assert sorted(lines) == sorted(zip(ledger["printed"], ledger["verdict"], strict=True))
    assert all(erratum.text in text for erratum in PAPERS[name].errata)
    assert "Further errata" not in text and "Further tables" not in text


def test_printed_values_do_not_stand_under_the_title_of_a_table_at_other_inputs(five):
    table = json.loads((five / "sarkar/paper.json").read_bytes())["tables"]["example"]
    story, _, values = words(five / "sarkar/index.html").rpartition("Every printed value")
    assert table["note"] in story.partition("103.288")[0]
    assert "548.62" in values and "103.288" not in values and table["title"] not in values


def test_a_run_with_other_parameters_shows_what_changed_and_what_came_of_it(own):
    about = json.loads((own / "panda/paper.json").read_bytes())
    default, blanks = about["parameters"]["base_temperature"]["default"], about["tables"]["table1"]["blanks"]
    cost = pd.read_csv(own / "panda/tables/policy.csv")["total_cost"][0]
    for text in (words(own / "index.html"), words(own / "panda/index.html")):
        assert re.search(rf"base_temperature.{{0,12}} = 39, in place of the default {default:g}", text)
        assert text.count("in place of the default") == 1 and f"{cost:.6g}" in text
        assert blanks and blanks[0] in text
    assert 'href="../course/03_panda.html"' in source(own / "panda/index.html")


def test_a_paper_with_no_policy_shows_its_first_table_as_the_result(own):
    about = json.loads((own / "smith/paper.json").read_bytes())
    about["at_defaults"], about["parameters"]["A"]["value"] = False, 9
    index = again(own, "smith", **{"smith/paper.json": json.dumps(about).encode()})["index.html"].decode()
    assert "<strong>9</strong>, in place of the default 8" in index and "Caption &lt;b&gt;" in index


@pytest.mark.parametrize("damage", [None, b"{", b"[1]", b"{}"])
def test_an_earlier_paper_is_listed_without_its_record(damage, own, tmp_path):
    folder = shutil.copytree(own, tmp_path / "out")
    (folder / "panda/paper.json").unlink()
    if damage:
        (folder / "panda/paper.json").write_bytes(damage)
    made = again(folder, "smith")
    index = made["index.html"].decode()
    assert 'href="panda/index.html"' in index and "116 amended" in index and "panda/index.html" not in made
    assert "a season of cold drinks</small>" in index and index.count("from an earlier run") == 1
    assert re.search(r"<code>base_temperature</code> = <strong>39</strong>", index)


def test_a_paper_that_was_not_run_has_its_tables_and_errata_in_its_contents(own):
    page = source(own / "course/02_mahata.html")
    assert '<a href="#table1">Table 1</a>' in page and '<a href="#mahata-1">Mahata-1</a>' in page


def test_what_a_notebook_declares_and_does_not_show_is_on_its_page(own):
    page = source(own / "smith/index.html")
    assert 'id="unshown"' in page and "It is on the page all the same." in page
    assert 'href="../course/00a_primer.html">the primer' in page


def test_a_pages_first_lines_answer_three_questions_and_count_the_verdicts_once(five, own):
    for folder in [*(five / name for name in PAPERS), own / "smith"]:
        answers, text = (
            json.loads((folder / "paper.json").read_bytes())["answers"],
            words(folder / "index.html"),
        )
        opening = re.sub("</?a\\b[^>]*>", "", source(folder / "index.html").partition("</dl>")[0])
        opening = " ".join(html.unescape(opening).split())
        assert all(answer in opening for answer in answers) and opening.count("?</dt>") == 3
        assert "<h2" not in opening and "<details" not in opening
        assert text.count(answers[0]) == 1 == source(folder / "index.html").count('class="bar"')
        assert ("The derivation was not checked" in opening) == (folder.name == "smith")


@pytest.mark.parametrize("name", PAPERS)
def test_the_figures_and_errata_that_a_papers_first_lines_quote_stand_in_its_notebook(five, name):
    answers = json.loads((five / name / "paper.json").read_bytes())["answers"]
    quoted = re.findall(rf"[\d.]+%|{name}-\d", " ".join(answers[1:]))
    rest = source(five / name / "index.html").partition("</dl>")[2]
    assert len(answers) == 3 and quoted and all(word in rest for word in quoted)


def test_an_erratum_that_an_answer_names_is_a_link(five):
    opening = source(five / "mahata/index.html").partition("</dl>")[0]
    assert '<a href="#mahata-3">mahata-3</a>' in opening
    assert '<a href="mahata/index.html#mahata-3">mahata-3</a>' in source(five / "index.html")


def test_a_paper_with_a_wrong_formula_does_not_fare_best(five):
    about = json.loads((five / "misra/paper.json").read_bytes()) | {"derivation": "differs"}
    index = again(five, "misra", **{"misra/paper.json": json.dumps(about).encode()})["index.html"].decode()
    assert re.findall(r'<h3><a href="(\w+)/', index)[-1] == "misra" and "fares best" not in index
    assert "misra</a> do not follow from its model" in index


def test_a_page_promises_no_exact_value_that_it_lacks(own):
    text = words(own / "smith/index.html")
    assert not re.search("right answer|Exact|Literal", text) and "not known until" in text
    assert all(word in words(own / "index.html") for word in ("right answer", "erratum"))


def test_the_key_names_a_table_that_is_judged_strictly(own):
    for page in (own / "index.html", own / "smith/index.html"):
        assert words(page).count("agrees only if it rounds") == 1
        assert f"In Table {ODD} of smith" in words(page)


# In a browser


def on_screen(tab, selector):
    box = tab.box(selector)
    return box["height"] > 0 and 0 <= box["top"] and box["bottom"] <= tab.js("innerHeight")


def uncovered(tab, selector):
    """Whether the first match is what the eye meets at its own corner."""
    box = tab.box(selector)
    seen = f"document.elementFromPoint({box['left'] + 8}, {box['top'] + 8})"
    return tab.js(f"document.querySelector({json.dumps(selector)}).contains({seen})")


@pytest.mark.parametrize("size", [PHONE, LAPTOP])
def test_the_first_screen_says_what_the_verdicts_mean_and_which_paper_fares_best(size, five, tab):
    tab.open(five / "index.html", *size)
    assert on_screen(tab, "#headline") and on_screen(tab, ".meanings")
    headline, key = (tab.js(f"document.querySelector('{part}').innerText") for part in ("#headline", "#key"))
    assert "390 of 553" in headline and "misra fares best, with 53 of 56 as printed" in headline
    assert "by a recipe:" in key and all(meaning in key for meaning in MEANINGS.values())


def test_every_page_fits_a_phone(five, own, tab):
    # A paper's notebook.html is its index.html, unfolded.
    pages = [page for page in five.rglob("*.html") if page.name != "notebook.html"]
    if not isinstance(tab, browsers.Chromium):  # the manual's pages share one layout, so one browser will do
        pages = [page for page in pages if page.parent.name != "manual"]
    for page in [*pages, own / "index.html", *own.glob("*/index.html")]:
        tab.open(page, *PHONE)
        tab.js("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert tab.js("document.documentElement.scrollWidth <= innerWidth"), page
        assert tab.js("[...document.images].every(picture => picture.naturalWidth > 0)"), page


def test_code_is_folded_away_on_one_path_and_shown_on_the_other(five, tab):
    tab.open(five / "misra/index.html", *LAPTOP)
    assert "import" not in tab.js("document.body.innerText").split()
    tab.click("details.code summary")
    assert "import" in tab.js("document.body.innerText").split()
    tab.click("nav.top a[href='notebook.html']")
    tab.reach("misra/notebook.html")
    assert tab.js("[...document.querySelectorAll('details.code')].every(fold => fold.open)")


@pytest.mark.parametrize("table", [".paper-table", ".ledger"])
def test_on_a_phone_a_value_leads_to_its_erratum_and_back(table, five, tab):
    link = f"{table} td a[href='#mahata-9']"
    tab.open(five / "mahata/index.html", *PHONE)
    tab.click(link)
    tab.reach("#mahata-9")
    assert tab.box("#mahata-9")["top"] < 80 and uncovered(tab, "#mahata-9")
    tab.back("index.html")
    browsers.until(lambda: on_screen(tab, link), "the value to be in view again")


def test_back_from_another_page_finds_a_long_table_as_it_was(five, tab):
    tab.open(five / "mahata/index.html", *PHONE)
    row = ".ledger tbody tr:nth-child(100)"
    tab.js(f"document.querySelector('{row}').scrollIntoView({{block: 'center'}})")
    tab.js("document.querySelector('nav.top a').click()")
    tab.reach("1/index.html")
    tab.back("mahata/index.html")
    browsers.until(lambda: on_screen(tab, row), "the row to be in view again")


@pytest.mark.parametrize("table", ["#table1 table", ".ledger"])
def test_a_long_table_keeps_its_header(table, five, tab):
    tab.open(five / "mahata/index.html", *PHONE)
    tab.js(f"document.querySelector('{table}').parentNode.scrollIntoView({{block: 'center'}})")
    tab.js(f"document.querySelector('{table} tbody tr:nth-child(40)').scrollIntoView({{block: 'nearest'}})")
    assert tab.box(f"{table} tbody tr")["bottom"] < tab.box(f"{table} thead")["top"]
    assert on_screen(tab, f"{table} thead") and uncovered(tab, f"{table} thead th")


def test_in_a_notebook_a_long_table_keeps_its_header_and_shows_what_is_off(five, tab, tmp_path):
    table = json.loads((five / "mahata/paper.json").read_bytes())["tables"]["table1"]
    (tmp_path / "bare.html").write_text(f'<meta charset="utf-8">{to_html(table)}', encoding="utf-8")
    tab.open(tmp_path / "bare.html", *LAPTOP)  # with no style sheet of ours, as in a notebook
    assert "Q at n = 8, β = 0.9; T and TCU at n = 10, β = 0.9" in tab.js("document.body.innerText")
    tab.js("document.querySelector('tbody tr:last-child').scrollIntoView({block: 'nearest'})")
    assert on_screen(tab, "thead") and uncovered(tab, "thead th")
    coloured = "getComputedStyle(cell).backgroundColor != 'rgba(0, 0, 0, 0)'"
    cells = f"[...document.querySelectorAll('td')].filter(cell => {coloured})"
    assert tab.js(f"{cells}.map(cell => cell.firstChild.data.trim())") == ["0.03", "6.13", "30.19"]


def test_a_table_is_no_trap_for_the_keyboard(five, tab):
    tab.open(five / "mahata/index.html", *LAPTOP)
    stops = tab.js("[...document.querySelectorAll('.paper-table table a, .ledger a')].map(a => a.tabIndex)")
    assert len(stops) > 270 and set(stops) == {-1}
    links = set(tab.js("[...document.querySelectorAll('#contents a')].map(a => a.hash)"))
    assert {f"#{erratum.id}" for erratum in PAPERS["mahata"].errata} <= links


@pytest.mark.parametrize("page", ["mahata/index.html", "course/00a_primer.html"])
def test_each_equation_and_wide_table_can_be_reached_and_scrolled_by_keyboard(page, five, tab):
    tab.open(five / page, *PHONE)
    wide = "box.scrollWidth > box.clientWidth + 1 && getComputedStyle(box).overflowX == 'auto'"
    boxes = f"[...document.querySelectorAll('main *')].filter(box => box.checkVisibility() && {wide})"
    assert tab.js(f"(window.unreached = new Set(window.boxes = {boxes})).size") > 0
    tab.js("addEventListener('focusin', event => unreached.delete(event.target))")
    for _ in range(30):  # more than the page has stops
        if tab.js("unreached.size"):
            tab.press("Tab", 10)
    assert tab.js("[...unreached].map(box => box.outerHTML.slice(0, 200))") == []
    tab.js("(window.first = boxes[0]).focus(), first.scrollLeft = 0")
    tab.press("ArrowRight")
    tab.wait("first.scrollLeft > 0")


@pytest.mark.parametrize("paper", ["mahata", "panda"])
def test_on_a_phone_each_label_of_a_row_stays_in_view(paper, five, tab):
    tab.open(five / paper / "index.html", 390, 800)
    hidden = tab.js(
        """[...document.querySelectorAll('.paper-table .wide')].flatMap(box => {
            box.scrollLeft = box.scrollWidth;
            const row = box.querySelector('tbody tr:nth-child(2)');
            row.scrollIntoView({block: 'center', inline: 'nearest'});
            return [...row.querySelectorAll('th'), row.lastElementChild].filter(cell => {
                const {left, right, top} = cell.getBoundingClientRect();
                const seen = x => cell.contains(document.elementFromPoint(x, top + 3));
                return !seen(left + 3) || !seen(right - 3);
            }).map(cell => cell.innerText);
        })"""
    )
    assert hidden == [] and tab.js("document.querySelectorAll('.paper-table tbody th + th').length") > 10


def test_a_solutions_output_looks_unlike_its_code(five, tab):
    tab.open(five / "misra/index.html", *LAPTOP)
    blocks = "[...document.querySelector('.prose details').querySelectorAll('pre')]"
    code, output = tab.js(f"{blocks}.map(block => getComputedStyle(block).backgroundColor)")
    assert code != output


def test_a_page_that_is_sent_alone_saves_its_files(five, tab, tmp_path):
    (tmp_path / "misra").mkdir()
    shutil.copy(five / "misra/index.html", tmp_path / "misra")
    tab.open(tmp_path / "misra/index.html", *PHONE)
    assert tab.download("nav.top a[download]", "misra.ipynb") == (five / "misra/misra.ipynb").read_bytes()
    for name, mark in {"table1.csv": b"\xef\xbb\xbf", "table1_exact.tex": b""}.items():  # Excel needs it
        plain = (five / "misra/tables" / name).read_bytes()
        assert tab.download(f"a[download='{name}']", name) == mark + plain and plain[:1].isascii()
    for name in ("figure1.png", "figure1.pdf"):
        assert tab.download(f"a[download='{name}']", name) == (five / "misra/figures" / name).read_bytes()
    assert tab.js("location.href").endswith("misra/index.html")


def test_a_users_text_stays_text(own, tab):
    tab.open(own / "smith/index.html", *LAPTOP)
    text = tab.js("document.body.innerText")
    for part in ("Table", "Caption", "Key", "Label", "Citation", "Subject", "Title", "Text", "-20%"):
        assert f"{part} {ODD}" in text
    assert "'-20%" not in text and "x^" in text and text.count("Kept words") == 3
    tab.open(own / "index.html", *LAPTOP)
    assert all(f"{part} {ODD}" in tab.js("document.body.innerText") for part in ("Citation", "Subject"))


def test_a_users_notebook_runs_no_script_and_fetches_nothing(own, server, tab, tmp_path):
    def is_lively(page):
        server.paths.clear()
        tab.open(page, *LAPTOP)
        return tab.js("document.title") == "ran", bool(server.paths)

    (tmp_path / "raw.html").write_text(lively(server.address), encoding="utf-8")
    assert is_lively(tmp_path / "raw.html") == (True, True)
    for page in (own / "index.html", own / "smith/index.html", own / "smith/notebook.html"):
        # The sanitiser must do without the page's policy, which is a second guard.
        bare, removed = re.subn(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", source(page))
        (tmp_path / "bare.html").write_text(bare, encoding="utf-8")
        assert removed == 1 and is_lively(page) == is_lively(tmp_path / "bare.html") == (False, False)

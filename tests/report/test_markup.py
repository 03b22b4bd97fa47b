import base64
import re

import nbformat.v4 as v4
import pytest

from fuzzyinv.report.markup import Writer, equation
from fuzzyinv.report.notebook_html import Story


@pytest.fixture
def writer():
    return Writer({"other.ipynb": "../course/other.html"}.get, taken=["key"])


def shown(writer, *cells):
    return Story(v4.new_notebook(cells=list(cells)), writer).blocks


def output(data, **metadata):
    return v4.new_code_cell("x", outputs=[v4.new_output("display_data", data, metadata=metadata)])


@pytest.mark.parametrize(
    "tex", ["x^", r"\frac{a", r"\left( a", r"\nosuch{x} < y", r"\begin{cases} a", "a^b^c"]
)
def test_an_equation_that_cannot_be_converted_is_shown_as_typed(tex, writer):
    for source in (f"Take ${tex}$.", f"$$\n{tex}\n$$"):
        html = writer.markdown(source)
        assert "<math" not in html and tex in html.striptags()


@pytest.mark.parametrize(
    "source",
    [
        "$$\n\\begin{aligned} a &= b \\\\ c &= d \\end{aligned}\n$$",
        "\\begin{align}\na &= b \\label{one} \\\\\nc &= d\n\\end{align}",
        "- First,\n\n  $$\n  \\begin{split} a &= b \\\\ c &= d \\end{split}\n  $$",
    ],
)
def test_equations_of_several_lines_keep_their_lines_and_gain_no_numbers(source, writer):
    html = writer.markdown(source)
    assert html.count("<mtr>") == 2 and re.sub(r"\s", "", html.striptags()).endswith("a=bc=d")


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("$ a_1 * b_2 $ or $a +\nb$", 2),
        ("$$a\n+ b$$", 1),
        ("$5 and $6", 0),
        ("`$ a` and `$ b`", 0),
        (r"\$a\$", 0),
    ],
)
def test_dollar_signs_make_an_equation_but_not_in_prices_or_code(source, count, writer):
    assert writer.markdown(source).count("<math") == count


def test_text_in_an_equation_stays_text():
    assert "&lt;b&gt;" in equation(r"\text{<b>}")


def test_plain_words_keep_their_signs_and_prices(writer):
    text = "Q* <b>and</b> T* cost $5 and $6 & x<y"
    assert writer.words(text).unescape() == text and "<b>" not in writer.words(text)
    assert "<math" in writer.words(r"where $\theta < 1$")


@pytest.mark.parametrize(
    ("link", "address"),
    [
        ("other.ipynb#The-crisp-model", "../course/other.html#the-crisp-model"),
        ("#Smith-1", "#smith-1"),
        ("https://example.org/a?b=1", "https://example.org/a?b=1"),
        ("missing.ipynb", None),
        ("//example.org/a", None),
        ("file:///notes.txt", None),
        ("javascript:void(0)", None),
        ("data:text/html,text", None),
    ],
)
def test_a_link_leads_to_a_page_or_is_plain_text(link, address, writer):
    for source in (f"[there]({link})", f'<a href="{link}">there</a>'):
        html = writer.markdown(source)
        assert html.striptags() == "there"
        assert re.findall('href="(.*?)"', html) == ([address] if address else [])


def test_each_heading_has_an_anchor_of_its_own(writer):
    writer.markdown("## Key\n\n## The *α*-cut & more\n\n## Key\n\n## ?")
    assert [h.anchor for h in writer.headings] == ["key-1", "the-α-cut--more", "key-1-1", "section"]
    assert writer.headings[1].text == "The α-cut & more"


def test_a_picture_is_shown_from_its_own_data_or_said_to_be_missing(writer):
    cell = v4.new_markdown_cell('![mine](attachment:a%20(1).png) <img src="attachment:é.png"> ![](plot.png)')
    cell.attachments = {"a (1).png": {"image/png": "AAAA"}, "é.png": {"image/png": "BBBB"}}
    html = shown(writer, cell)[0].html
    assert re.findall('src="(.*?)"', html) == ["data:image/png;base64,AAAA", "data:image/png;base64,BBBB"]
    assert "Not included: plot.png" in html.striptags()


@pytest.mark.parametrize("kind", ["image/svg+xml", "text/html", "text/markdown"])
def test_a_drawing_becomes_a_picture(kind, writer):
    html = shown(writer, output({kind: '<svg xmlns="http://www.w3.org/2000/svg"><circle r="4"/></svg>'}))[
        1
    ].html
    drawing = re.search(r'<img src="data:image/svg\+xml;base64,(.*?)"', html)[1]
    assert "<svg" not in html and b"<circle" in base64.b64decode(drawing)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ({"text/html": "<div></div><script>draw()</script>", "text/plain": "F"}, "shows only in Jupyter"),
        ({"application/javascript": "draw()", "text/plain": "F"}, "shows only in Jupyter"),
        ({"application/json": {"a": 1}, "text/plain": "{'a': 1}"}, "{'a': 1}"),
        ({"text/latex": r"$\displaystyle \alpha$", "text/plain": "alpha"}, "α"),
        ({"text/plain": "\x1b[31m<Policy>\x1b[0m"}, "<Policy>"),
    ],
)
def test_every_output_shows_something_true(data, text, writer):
    assert text in shown(writer, output(data))[1].html.striptags()


def test_silent_cells_share_a_fold_and_room_for_an_answer_is_left_out(writer):
    answer = v4.new_code_cell("# Your answer", metadata={"tags": ["exercise"]})
    advice = v4.new_markdown_cell("Choose Run All", metadata={"tags": ["remove-cell"]})
    blocks = shown(writer, output({"text/plain": ""}), advice, output({"text/plain": "1"}), answer)
    assert [block.kind for block in blocks] == ["code", "output"]
    assert blocks[0].html.striptags() == "x x"


def test_an_erratum_shown_twice_has_one_anchor(writer):
    cells = [output({"text/plain": "Erratum"}, fuzzyinv={"erratum": "smith-1"}) for _ in range(2)]
    blocks = shown(writer, v4.new_markdown_cell("# Smith 1"), *cells)
    assert [block.anchor for block in blocks if block.kind == "erratum"] == ["smith-1", ""]
    assert writer.headings[0].anchor == "smith-1-1"


def test_links_survive_the_parting_of_a_cell_for_the_contents(writer):
    blocks = shown(writer, v4.new_markdown_cell("[a](other.ipynb)\n\n## B\n\n[c](other.ipynb#D)"))
    links = [re.findall('href="(.*?)"', block.html) for block in blocks]
    assert links == [["../course/other.html"], ["../course/other.html#d"]]


def test_an_open_tag_does_not_swallow_the_rest_of_the_page(writer):
    cell = v4.new_markdown_cell("# A\n\n</div></main><details><summary>B</summary>\n\n## C\n\n<b>D")
    for block in shown(writer, cell):
        assert sorted(re.findall(r"<(\w+)", block.html)) == sorted(re.findall(r"</(\w+)", block.html))


@pytest.mark.parametrize(
    ("cells", "equations"),
    [("$|T - M|$ | $P(a | b)$", 2), ("cost ($) | price ($)", 0), ("$5 | $6", 0), ("`$a` | `b$`", 0)],
)
def test_a_bar_within_an_equation_parts_no_cells(cells, equations, writer):
    html = writer.markdown(f"| a | b |\n|---|---|\n| {cells} |")
    assert (html.count("<td>"), html.count("<math")) == (2, equations) and "\ue000" not in html


@pytest.mark.parametrize(
    "source", ["The cost is $$\na\n+ b\n- c\n$$ a year.", "> So $$a\n> + b\n> - c$$", "1. $$a\n+ b\n- c$$"]
)
def test_an_equation_may_open_within_a_line(source, writer):
    html = writer.markdown(source)
    assert "<ul>" not in html and "a+b−c" in html.striptags() and "$" not in html


def test_an_environment_is_typeset_or_else_shown_whole():
    assert equation(r"\begin{dcases} a & b \\ c & d \end{dcases}").count("<mtd") == 4
    for tex in (r"\begin{rcases} a \\ c \end{rcases}", r"a &= b"):
        assert equation(tex).startswith('<code class="tex">')

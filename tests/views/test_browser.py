"""Pages in a real browser."""

from dataclasses import replace

import pytest
from browser import chromium, page  # noqa: F401
from viewed import COVARIED, HOSTILE, commands, knot

import knotalign
from knotalign import Alignment, Sequence, Structure
from knotalign.views import html

# ruff: noqa: F811


@pytest.fixture
def show(page, write):
    def load(text):
        page.goto(write(text, "page.html").as_uri())

    return load


def hover(page, letters, column):
    letters.evaluate("each => each.scrollIntoView({block: 'center', inline: 'start'})")
    box = letters.bounding_box()
    step = box["width"] / len(letters.text_content())
    x, y = box["x"] + (column + 0.5) * step, box["y"] + box["height"] / 2
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.mouse.move(x, y)


def rows(within):
    return within.locator(".ka-line[data-first] .ka-letters")


def lit_letters(page):
    """The letters of rows that lie under a light, found by where the browser has put both."""
    return page.evaluate("""[...document.querySelectorAll("[data-first] .ka-lit")].map(light => {
        const box = light.getBoundingClientRect();
        const caret = document.caretRangeFromPoint(box.left + 1, box.top + box.height / 2);
        const before = new Range();
        before.setStart(light.parentElement, 0);
        before.setEnd(caret.startContainer, caret.startOffset);
        return light.parentElement.textContent[before.toString().length];
    })""")


def lit_bases(within):
    lit = within.locator("svg .ka-lit").evaluate_all("all => all.map(each => each.dataset.base)")
    return set(map(int, lit))


def column(page, number):
    return page.locator(f"tbody tr:visible td:nth-child({number})").all_text_contents()


def test_hovering_lights_the_partner_in_another_block_and_in_the_picture(page, show):
    residues = "AAG" + "A" * 7 + "U" + "A" * 119 + "C" + "A" * 19 + "G" + "A" * 9
    show(html.page("long", Sequence("long", residues, Structure(160, [(2, 130), (10, 150)]))))
    hover(page, rows(page).first, 10)
    assert page.locator(".ka-tip").text_content() == "U 11 pairs with G 151"
    assert lit_letters(page) == ["U", "G"]
    assert lit_bases(page) == {10, 150}
    hover(page, rows(page).last, 30)
    assert lit_letters(page) == ["G", "C"]
    hover(page, rows(page).first, 50)
    assert page.locator(".ka-tip").text_content() == "A 51"
    page.locator('svg rect[data-base="130"]').hover()
    assert lit_bases(page) == {2, 130}
    page.mouse.move(1, 1)
    assert not page.locator(".ka-lit, .ka-tip").count()


def test_each_row_of_a_comparison_has_its_own_partners(page, show):
    own = {"a": Structure.from_brackets("(....)."), "b": Structure.from_brackets("(.....)")}
    show(html.page("two", Alignment(("a", "b"), ("GAAAACU", "G-AAACU"), row_structures=own)))
    for row, expected in enumerate(("G 1 pairs with C 6", "G 1 pairs with U 6")):
        hover(page, rows(page).nth(row), 0)
        assert page.locator(".ka-tip").text_content() == expected


def test_hovering_in_a_tall_alignment(page, show):
    names = tuple(f"row{k}" for k in range(300))
    show(html.page("tall", Alignment(names, (COVARIED,) * 300, knot().structure)))
    hover(page, rows(page).nth(250), 2)
    assert page.locator(".ka-tip").text_content() == "A 3 pairs with U 17"
    assert lit_letters(page) == ["A", "U"]


def test_tables_sort_numbers_as_numbers_and_open_a_result(page, show):
    (found,) = knotalign.search(knot(), [knot("target")])
    values = {"b10": 2e-30, "b9": 10.0, "a": 0.5, "c": 9.0}
    hits = [replace(found.hits[0], target=name, evalue=value) for name, value in values.items()]
    show(html.page("hits", hits))
    page.get_by_role("button", name="E-value").click()
    assert column(page, 2) == ["b10", "a", "c", "b9"]
    page.get_by_role("button", name="E-value").press("Enter")
    assert column(page, 2) == ["b9", "c", "a", "b10"]
    page.get_by_role("button", name="target").click()
    assert column(page, 2) == ["a", "b9", "b10", "c"]
    page.locator("tbody button").first.click()
    assert page.locator("details[open] summary").last.text_content().startswith("3. a/")


def test_a_long_table_sorts_the_rows_that_are_out_of_view(page, show):
    show(html.page("many", [Sequence(f"s{k}", "A" * (1 + (k == 590))) for k in range(600)]))
    assert len(column(page, 2)) == 500
    page.locator("th", has_text="length").dblclick()
    assert column(page, 2)[0] == "s590"
    page.locator(".ka-more button").click()
    assert len(column(page, 2)) == 600


def test_pages_ask_for_nothing_and_run_no_name(page, show, run, write):
    for number, arguments in enumerate(commands(write, HOSTILE[:2]).values()):
        show(run(*arguments, "--format", "html").out)
        hover(page, rows(page).first, 0)
        assert all(name in page.locator("main").text_content() for name in HOSTILE[:2])
        assert page.locator("script, img").count() == 1
        assert page.requested == [page.url] * (number + 1)


def test_outputs_share_a_notebook_without_clashing(page, show):
    """This page has no security policy, so a name that became markup would run."""
    listed = html.fragment([knot(name) for name in HOSTILE])
    single = knot("single", COVARIED)._repr_html_()
    show(f"<!doctype html><meta charset=utf-8><h2 id=own>Notes</h2>{listed}{listed}{single}")
    first, second, third = page.locator(".knotalign").all()
    second.locator("th").first.click()
    assert first.locator("td:nth-child(2)").all_text_contents() == list(HOSTILE)
    assert second.locator("td:nth-child(2)").all_text_contents() == list(HOSTILE[::-1])
    hover(page, rows(third).first, 2)
    assert page.locator(".ka-tip").all_text_contents() == ["A 3 pairs with U 17"]
    assert (lit_bases(first), lit_bases(third)) == (set(), {2, 16})
    assert page.locator("#own").evaluate("each => getComputedStyle(each).fontSize") == "24px"
    assert page.requested == [page.url]

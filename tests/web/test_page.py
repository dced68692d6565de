"""The page of ``knotalign serve``, in a real browser."""

import gzip
import os
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from browser import chromium, page  # noqa: F401
from servers import ENDLESS, EXAMPLES, HAIRPIN, QUERY, TARGETS, serving


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    flags = "--max-upload 1M --max-running 1 --max-waiting 1 --threads 1"
    with serving(tmp_path_factory.mktemp("server"), *flags.split()) as started:
        yield started


@pytest.fixture
def tab(page, server):  # noqa: F811
    """The open page. It may neither break its own policy nor ask another server for anything."""
    messages = []
    page.on("console", lambda message: messages.append(message.text))
    page.set_default_timeout(120_000)
    page.goto(server.address)
    yield page
    assert [text for text in messages if "Content Security Policy" in text] == []
    assert all(address.startswith(server.address) for address in page.requested)


def press(tab, name, role="button"):
    tab.get_by_role(role, name=name, exact=True).click()


def box(tab, name):
    return tab.get_by_role("textbox", name=name)


def upload(tab, field, name, content):
    with tab.expect_file_chooser() as chooser:
        press(tab, f"Choose a file: {field}")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def error_of(tab, field):
    error = box(tab, field).locator("..").get_by_text("Error:")
    error.wait_for()
    assert box(tab, field).get_attribute("aria-invalid") == "true"
    assert error.get_attribute("id") in box(tab, field).get_attribute("aria-describedby")
    return error.inner_text()


def test_the_browser_is_there_where_it_is_required(request):
    if not os.environ.get("KNOTALIGN_REQUIRE_BROWSER"):
        pytest.skip("KNOTALIGN_REQUIRE_BROWSER is not set")
    try:
        assert request.getfixturevalue("chromium").is_connected()
    except pytest.skip.Exception as reason:
        pytest.fail(f"the tests in a browser would be skipped: {reason}")


def test_paste_align_hover_and_download(tab, run):
    box(tab, "Known structure").fill(QUERY)
    box(tab, "Sequences to align").fill(TARGETS)
    press(tab, "Align")
    letters = tab.locator(".view .ka-line:not(.ka-marks, .ka-ruler) .ka-letters").first
    letter_width = letters.bounding_box()["width"] / len(letters.text_content())
    letters.hover(position={"x": 6.5 * letter_width, "y": 8})
    assert tab.locator(".ka-tip").inner_text() == "G 7 pairs with U 36"
    assert letters.locator(".ka-lit").count() == 2

    with tab.expect_download() as download:
        press(tab, "Stockholm", "link")
    assert download.value.suggested_filename == "knotalign-align.sto"
    command = run("align", EXAMPLES / "sars-cov-2-fse.dbn", EXAMPLES / "coronavirus-fse.fa")
    assert download.value.path().read_text() == command.out

    tab.reload()
    tab.get_by_role("link", name="Stockholm").wait_for()


def test_an_example_loads_and_an_error_stands_beside_its_field(tab):
    press(tab, "Align")
    assert "paste something" in error_of(tab, "Known structure")
    press(tab, "Load an example")
    assert box(tab, "Sequences to align").input_value() == TARGETS
    assert tab.get_by_text("Error:").count() == 0
    box(tab, "Known structure").fill(">open\nGGGAAACC\n(((...))\n")
    press(tab, "Align")
    assert "line 3" in error_of(tab, "Known structure")


def test_hostile_names_stay_text(tab):
    names = ["<script>alert(1)</script>", "<img/src=x/onerror=alert(1)>", "=1+1"]
    text = "".join(f">{name}\nGGGGAAAACCCC\n" for name in [*names, names[1]])
    press(tab, "Fold", "tab")
    upload(tab, "Sequences to fold", f"{names[1]}.gz", gzip.compress(text.encode()))
    press(tab, "Fold")
    shown = tab.locator("#fold-panel .view .knotalign").inner_text()
    assert all(name in shown for name in names)
    assert names[1] in tab.locator("#fold-panel .warnings").inner_text()
    assert names[1] in tab.locator("#fold-panel .file").inner_text()
    assert tab.locator("main img, main script").count() == 0

    press(tab, "Compare", "tab")
    box(tab, "First structure").fill(f">{names[1]}\nACGU\n")
    press(tab, "Compare")
    assert names[1] in error_of(tab, "First structure")
    assert tab.locator("main img").count() == 0


def test_an_oversized_file_is_refused_without_being_sent(tab):
    upload(tab, "Sequences to align", "big.fa", b"A" * (2 << 20))
    assert "big.fa is 2.0M, over the limit of 1M" in error_of(tab, "Sequences to align")
    assert not any("/jobs" in address for address in tab.requested)


def test_the_page_answers_among_twenty_jobs_and_cancels_its_own(tab, server):
    tab.get_by_role("tab", name="Align").press("ArrowLeft")
    tab.keyboard.press("ArrowLeft")
    upload(tab, "Sequences to fold", "long.fa", ENDLESS.encode())
    press(tab, "Fold")
    tab.get_by_text(re.compile("of 1,?500 done")).wait_for()
    (worker,) = server.workers()

    with ThreadPoolExecutor(20) as pool:
        replies = pool.map(lambda _: server.submit("fold", sequences=HAIRPIN), range(20))
        press(tab, "Search", "tab")
        press(tab, "Load an example")
        accepted, *refused = sorted(replies, key=lambda reply: reply.status)
    assert [reply.status for reply in refused] == [503] * 19
    press(tab, "Search")
    tab.get_by_text("Error: the queue is full").wait_for()

    press(tab, "Fold", "tab")
    press(tab, "Cancel")
    tab.get_by_text("Cancelled.").wait_for()
    assert not worker.is_running()
    assert server.ended(accepted.json())["state"] == "done"

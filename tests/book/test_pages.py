"""The built book in a browser with no network. BUBBLEKIT_HTML names its folder."""

import json
import os
import shutil
from pathlib import Path
from urllib.parse import urldefrag, urlparse
from urllib.request import url2pathname

import pytest

from tests.book.small import markup, prose

FOLDER = Path(os.environ.get("BUBBLEKIT_HTML", "")).resolve()
BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
if not (os.environ.get("BUBBLEKIT_HTML") and BROWSER):
    pytest.skip("needs Chromium, and a built book in BUBBLEKIT_HTML", allow_module_level=True)

PAGES = sorted((FOLDER / "chapters").rglob("*.html"))


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=BROWSER, args=["--disable-background-networking"]
        )


def local_path(url):
    return Path(url2pathname(urlparse(url).path))


def test_there_are_pages():
    assert FOLDER / "chapters/scoreboard.html" in PAGES


@pytest.mark.parametrize("path", PAGES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_maths_images_links_and_downloads_work_offline(browser, path):
    page, failed = browser.new_page(), []
    page.set_default_timeout(120_000)
    page.route(lambda url: url.startswith("http"), lambda route: route.abort())
    page.on("requestfailed", lambda request: failed.append(request.url))
    page.goto(path.as_uri())
    if page.locator("article .math").count():
        page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
    page.wait_for_selector(".interactive[data-state=loading]", state="detached")
    assert failed == []

    # MathJax shows an unknown command in red, and other faults as an error box.
    assert page.locator("mjx-merror, mjx-container [style*='color: red']").all_inner_texts() == []
    assert page.locator("article .math:not(:has(mjx-container))").all_inner_texts() == []
    broken = "images => images.filter(i => !i.naturalWidth || !i.alt).map(i => i.src)"
    assert page.locator("article img").evaluate_all(broken) == []

    links = page.locator("a[href]").evaluate_all("links => links.map(a => a.href)")
    for link in {link for link in links if link.startswith("file:")}:
        target, anchor = local_path(link), urldefrag(link).fragment
        assert target.is_file(), link
        if target.suffix == ".ipynb":
            text = prose(json.loads(target.read_text("utf-8")))
            assert text and markup(text) == []
        elif anchor:
            assert f'id="{anchor}"' in target.read_text("utf-8"), link
    assert page.locator("a.btn-download-source-button").count()

    # As the screen narrows, which is before any figure redraws, and again afterwards.
    width = "document.documentElement.scrollWidth"
    page.evaluate(f"addEventListener('resize', () => {{ window.narrowed = {width} }})")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.wait_for_function("window.narrowed").json_value() <= 390, "too wide as it narrows"
    assert page.evaluate(width) <= 390, "too wide for a phone"
    page.close()

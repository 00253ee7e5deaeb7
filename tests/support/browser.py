"""A real Chromium the size of a phone. A page's error, or a request to anywhere else, fails the test."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from support.installed import program

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program("chromium", "chromium-browser", "google-chrome")
        )


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 390, "height": 800}) as context:
        page, mistakes = context.new_page(), []
        page.on("pageerror", lambda error: mistakes.append(error))
        page.on(
            "request",
            lambda request: (
                re.match(r"file:|blob:|data:|http://127\.0\.0\.1:", request.url)
                or mistakes.append(request.url)
            ),
        )
        yield page
        assert not mistakes
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def link(page, name):
    return page.get_by_role("link", name=name, exact=True)


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def drop(page, name, text):
    script = (
        "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }"
    )
    page.dispatch_event("main", "drop", {"dataTransfer": page.evaluate_handle(script, [name, text])})

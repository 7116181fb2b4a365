import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import MISSING, launch

PATIENCE_MS = 60_000


# Not for the whole session: Playwright keeps an event loop running, which other tests need.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        if not browser:
            pytest.skip(MISSING)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails if its script throws, or if it turns to another host."""
    contexts, faults = [], []

    def visit(system, path="", width=1280, height=800, before=None, **options):
        def asked(request):
            if not request.url.removeprefix("blob:").startswith((system.url, "data:")):
                faults.append(f"asked for {request.url}")

        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("weberror", lambda error: faults.append(error.error.stack))
        context.on("request", asked)
        page = context.new_page()
        if before:
            before(page)
        assert page.goto(f"{system.url}/{path}").ok, "is the page built? python web/tasks.py build"
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults

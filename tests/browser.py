"""Opening reports in Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

needs_chromium = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not on the PATH"
)


def visit(pages):
    """For each page at phone width: its faults, and its text."""
    seen = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        for path in pages:
            seen[path.name] = _inspect(browser, path.resolve().as_uri())
    return seen


def _inspect(browser, address):
    tab = browser.new_context(viewport={"width": 390, "height": 800}, offline=True).new_page()
    faults = []

    def on_request(request):
        if request.url != address and not request.url.startswith("data:"):
            faults.append(f"requests {request.url}")

    tab.on("request", on_request)
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.goto(address)
    tab.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    if (width := tab.evaluate("document.documentElement.scrollWidth")) > 390:
        faults.append(f"scrolls sideways to {width} px")
    if tab.evaluate("[...document.images].some(image => !image.naturalWidth || !image.alt)"):
        faults.append("an image is broken or has no alt text")
    if tab.evaluate("document.scripts.length"):
        faults.append("holds a script")
    return faults, tab.inner_text("body")

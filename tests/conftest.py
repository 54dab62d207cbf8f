import os
import shutil

# Before numba is imported, here and in every command that a test starts.
os.environ["NUMBA_BOUNDSCHECK"] = "1"

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("RCPSP_EXAMPLES", "40")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture
def browse(tmp_path):
    """Open the report of some records in headless Chromium. No error and no request may occur."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    troubles = []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page(
            offline=True
        )
        page.on("pageerror", troubles.append)
        page.on(
            "request", lambda request: request.url.startswith("file:") or troubles.append(request)
        )

        def visit(content):
            (tmp_path / "page.html").write_bytes(content)
            page.goto((tmp_path / "page.html").as_uri())
            return page

        yield visit
    assert troubles == []

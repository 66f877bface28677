"""A page with hostile names: its text, and the page in real Chromium, driven through ChromeDriver on loopback."""

import json
import os
import re
import shutil
import subprocess
import urllib.request

import pandas as pd
import pytest

import gistools

FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync"
PHONE_PX = 360
HOSTILE = "<script>alert($x_{$)</script>"


@pytest.fixture(scope="module")
def hostile_page(stems, tmp_path_factory):
    """Drawn in full, with its tables."""
    folder = tmp_path_factory.mktemp("hostile")
    named = stems.copy()
    named.loc[:20, "species"], named.loc[21:30, "species"] = HOSTILE, "=1+1"
    named.loc[31:35, "species"] = "W" * 300
    result = gistools.stem_carbon(named, extent=(0, 0, 300, 310), allow_unknown=True)
    gistools.write_report(result, folder / "page.html", tables=folder)
    return folder / "page.html"


@pytest.fixture
def browser(tmp_path):
    chromium, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and chromedriver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    flags = [*FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    phone = {"deviceMetrics": {"width": PHONE_PX, "height": 740, "pixelRatio": 1}}
    wanted = {
        "goog:chromeOptions": {"binary": chromium, "args": flags, "mobileEmulation": phone},
        "goog:loggingPrefs": {"browser": "ALL", "performance": "ALL"},
    }
    with subprocess.Popen([chromedriver, "--port=0"], stdout=subprocess.PIPE, text=True) as driver:
        try:
            port = next(found[1] for line in driver.stdout if (found := re.search(r"successfully on port (\d+)", line)))

            def call(path, body=None, method="POST"):
                data = None if body is None else json.dumps(body).encode()
                request = urllib.request.Request(f"http://127.0.0.1:{port}/session{path}", data, method=method)
                with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as reply:
                    return json.load(reply)["value"]

            session = call("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]
            yield lambda path, **body: call(f"/{session}/{path}", body)
            call(f"/{session}", method="DELETE")
        finally:
            driver.terminate()


def test_users_text_stays_text(hostile_page, read_page):
    page = read_page(hostile_page)
    assert "<script>alert($x_{$)</script>" in page.text
    assert "script" not in page.tags
    assert "'=1+1" in set(pd.read_csv(hostile_page.parent / "species.csv")["name"])


def test_the_page_is_offline_quiet_and_fits_a_phone(browser, hostile_page):
    url = hostile_page.as_uri()
    browser("url", url=url)
    page = browser(
        "execute/sync",
        args=[],
        script="""return {
            width: document.documentElement.scrollWidth, scripts: document.scripts.length,
            text: document.body.innerText,
            images: [...document.images].map(image => image.naturalWidth > 0 && image.alt.length > 20),
        }""",
    )
    assert page["width"] == PHONE_PX
    assert page["scripts"] == 0
    assert "<script>alert($x_{$)</script>" in page["text"]
    assert set(page["images"]) == {True}
    assert browser("se/log", type="browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser("se/log", type="performance")]
    requests = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    asked = {request["request"]["url"] for request in requests if request["documentURL"] == url}
    assert {address for address in asked if not address.startswith("data:")} == {url}

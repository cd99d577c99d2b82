"""The report in headless Chromium. With SKFEM_BEAMS_NEEDS_BROWSER set, none may be skipped."""

import os
import shutil
import warnings

import numpy as np
import pytest
from building import close
from playwright.sync_api import sync_playwright

import skfem_beams as sb

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("SKFEM_BEAMS_NEEDS_BROWSER")), reason="no Chromium"
)
FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",
]
HOSTILE, GREEK, CJK = "</script><img src=x onerror=\"document.title='ran'\">", "Δοκός α", "梁一"
TRACE = "document.querySelector('[data-part=plot]').data[0]"


@pytest.fixture(scope="module")
def results():
    model = sb.Model(
        title=HOSTILE,
        units="SI",
        materials={"steel": {"E": 200e9, "nu": 0.3, "rho": 8000}},
        sections={GREEK: {"shape": "rectangle", "h": 0.1, "b": 0.06, "material": "steel"}},
        nodes={GREEK: [0, 0, 0], HOSTILE: [2, 0, 0]},
        members=[{"name": CJK, "nodes": [GREEK, HOSTILE], "section": GREEK}],
        supports=[{"node": GREEK, "hold": "clamped"}],
        loads=[{"case": HOSTILE, "node": HOSTILE, "force": [0, 0, -1000]}],
        options={"theory": "euler"},
        analyses=[{"type": "static", "case": HOSTILE}, {"type": "modal", "modes": 1, "name": CJK}],
    )
    return sb.run(model)


@pytest.fixture(scope="module")
def report(results, tmp_path_factory):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        path = results.report(tmp_path_factory.mktemp("browser") / "report.html")
    return path, [str(own.message) for own in raised]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def opened(browser):
    """Opens a file, and fails afterwards on any request or error."""
    faults = []

    def of(path, **settings):
        page = browser.new_page(**settings)
        own = path.as_uri(), "data:", "blob:"
        page.on("request", lambda it: it.url.startswith(own) or faults.append(it.url))
        page.on("console", lambda it: it.type == "error" and faults.append(it.text))
        page.on("pageerror", faults.append)
        page.goto(path.as_uri())
        return page

    yield of
    assert faults == []


def test_the_3d_view_responds(opened, report):
    page = opened(report[0])
    page.wait_for_selector(".viewer[data-ready]", timeout=90_000)
    plot = page.locator("[data-part=plot]")

    def largest(expression):
        return page.evaluate(f"Math.max(...{expression})")

    close(largest(f"{TRACE}.intensity"), 20, 1e-2)  # PL / W in MPa
    page.select_option("[data-part=colour]", "displacement")
    close(largest(f"{TRACE}.intensity"), 8 / 3, 1e-2)  # PL³ / 3EI in mm

    before = plot.screenshot()
    box = plot.bounding_box()
    page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x + 150, y + 40, steps=4)
    page.mouse.up()
    assert plot.screenshot() != before

    page.select_option("[data-part=shape]", index=1)
    assert page.locator("[data-part=shape] option:checked").inner_text().startswith(f"2-{CJK}")
    close(largest(f"{TRACE}.intensity"), 1, 1e-6)
    page.check("[data-part=animate]")
    seen = [page.wait_for_timeout(250) or largest(f"{TRACE}.y") for _ in range(8)]
    assert np.ptp(seen) > 0.01
    assert page.title() == HOSTILE
    assert page.locator("[data-part=shape] option").first.inner_text().count(HOSTILE) == 1


def test_it_reads_and_prints_in_full_without_scripts(opened, report):
    page = opened(report[0], java_script_enabled=False)
    words = page.inner_text("body")
    assert all(name in words for name in (HOSTILE, GREEK, CJK, "2.667 mm", "Equilibrium"))
    assert not page.locator(".viewer").is_visible()
    page.get_by_role("link", name="Loads").click()
    assert page.locator("section:target h2").inner_text().strip() == "Loads"
    assert page.pdf().count(b"/Subtype /Image") >= page.locator("img").count() > 5


def test_greek_and_cjk_names_have_letters_in_the_pictures(report):
    if not os.environ.get("SKFEM_BEAMS_NEEDS_BROWSER"):
        pytest.skip("only CI is sure to have a CJK font")
    assert [text for text in report[1] if "Glyph" in text] == []


def test_a_notebook_has_the_same_view(opened, results, tmp_path):
    path = tmp_path / "cell.html"
    path.write_text('<meta charset="utf-8">' + results.analyses[1].view()._repr_html_(), "utf-8")
    frame = opened(path).frame_locator("iframe")
    frame.locator(".viewer[data-ready]").wait_for(timeout=90_000)
    assert frame.locator("[data-part=shape] option").count() == 1

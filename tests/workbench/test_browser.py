"""The exported page, in headless Chromium."""

import os
import shutil

import pytest

from funlog import search_tree
from tests.workbench.test_exports import awkward_tree

FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver")
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in [*FLAGS.split(), "disable-sync", f"user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root otherwise
    with webdriver.Chrome(options=options, service=webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.fixture
def page(browser, tmp_path):
    def show(tree):
        tree.export(tmp_path / "tree.html")
        browser.get((tmp_path / "tree.html").as_uri())
        return lambda selector: browser.find_element("css selector", selector)

    return show


def test_branches_fold_and_unfold(page, program):
    find = page(search_tree([3, 1, 2], "Until(Id, perm)", program=program, full=True))
    revisit, branch = find(".revisit"), find(".tree details details:last-child > summary")
    seen = [revisit.is_displayed()]
    for control in (branch, branch, find("#fold"), find("#unfold")):
        control.click()
        seen.append(revisit.is_displayed())
    assert seen == [True, False, True, False, True]
    assert find(".derivations details:last-child .lines").text.endswith("[2, 1, 3]")


def test_the_results_come_first_and_the_way_to_them_stands_out(page):
    find = page(search_tree(0, "Repeat((n_ /; n < 90 :> n + 1) | (_ :> 0) | (7 :> stray), (90 :> found))"))
    result, on_the_way, astray = find(".result"), find(".tree .next.on-the-way"), find(".tree .leaf:not(.on-the-way)")
    assert result.location["y"] < find(".tree").location["y"] < 400
    assert "stray" in astray.text
    for name in ("font-weight", "background-color"):
        assert on_the_way.value_of_css_property(name) != astray.value_of_css_property(name)


def test_the_page_follows_the_system_and_the_button_between_light_and_dark(page, browser):
    find = page(search_tree("a", "Id"))

    def has_light_text():
        return "255, 255, 255" in find("h1").value_of_css_property("color")

    seen = []
    for scheme in ("light", "dark"):
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        seen.append(has_light_text())
    find("#theme").click()
    assert [*seen, has_light_text()] == [False, True, False]


def test_text_stays_text_and_the_page_needs_no_other_file(page, browser):
    tree = awkward_tree()
    find = page(tree)
    assert find(".tree summary").text == str(tree.subject)
    assert len(browser.find_elements("css selector", "script, [src], [href]")) == 1

"""The page, in headless Chromium."""

import os

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests.programs import program

# One browser serves them all.
pytestmark = pytest.mark.xdist_group("page")

FLAGS = """
    --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --no-proxy-server --disable-dev-shm-usage
"""
LABEL = "<img src=x onerror=document.title=1>"


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium", "chromium-browser", "google-chrome")
    for flag in FLAGS.split():
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    # Given a driver, Selenium looks for none on the network.
    return webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))


class Page:
    def __init__(self, browser, url):
        self.browser = browser
        browser.get("about:blank")
        browser.get(url)
        self.wait_for("#about:not(:empty)")

    def wait_for(self, selector):
        wait = WebDriverWait(self.browser, 60, 0.02)
        return wait.until(lambda browser: browser.find_element("css selector", selector))

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.browser.execute_script(script, selector)

    def click(self, selector):
        self.wait_for(selector).click()

    def settle(self):
        WebDriverWait(self.browser, 60, 0.02).until(lambda _: not self.texts("[aria-busy=true]"))

    def run(self, query, mode="on"):
        script = "text.value = arguments[0]; document.forms[0].mode.value = arguments[1]"
        self.browser.execute_script(script, query, mode)
        self.wait_for("#text").send_keys(Keys.CONTROL, Keys.ENTER)
        self.settle()
        return self.texts("#answer td")

    def select(self, name):
        self.click(f"#classes-view .class[title$='{name}']")
        self.settle()

    def emulate(self, width, scheme):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})


@pytest.fixture(scope="module")
def browser():
    with start_browser() as driver:
        yield driver


@pytest.fixture
def page(browser, zoo):
    yield Page(browser, zoo.origin)
    fetched = browser.execute_script(
        "return performance.getEntriesByType('resource').map(e => e.name)"
    )
    assert all(url.startswith(f"{zoo.origin}/") for url in fetched)
    assert [
        each for each in browser.get_log("browser") if "status of 400" not in each["message"]
    ] == []
    assert browser.title == "Granule"


def test_every_example_has_rows(page):
    for example in range(len(page.texts("#examples button"))):
        page.click(f"#examples button:nth-child({example + 1})")
        page.settle()
        assert any(cell.startswith("ex:") for cell in page.texts("#answer td"))


def test_answers_compare_with_inference_off(page):
    query = "SELECT ?pet { ex:ben ex:caresFor ?pet } ORDER BY ?pet"
    assert page.run(query) == ["ex:kiwi", "ex:pebble"]
    assert page.run(query, "off") == ["ex:pebble"]
    page.click("[value=compare] + span")
    page.settle()
    assert page.texts("#answer td") == ["ex:kiwi", "inferred", "ex:pebble", ""]
    assert page.texts("#summary")[0].startswith("2 rows with inference, 1 row without")
    negated = "SELECT ?x { VALUES ?x { ex:rex } FILTER NOT EXISTS { ?x a ex:Dog } }"
    assert page.run(negated, "compare") == ["ex:rex", "only when off"]
    page.run(f"{query} LIMIT 1", "compare")
    assert page.texts(".warning")
    page.run("ASK { ex:rex a ex:Dog }", "compare")
    assert page.texts("#summary")[0].startswith("Yes with inference, no without")


def test_data_and_errors_stay_text(page):
    assert page.run("SELECT ?label { ex:Odd rdfs:label ?label }") == [LABEL]
    assert 'tab\t "quote" \\ line\r\n ñ 🐈' in page.run("CONSTRUCT WHERE { ex:odd ex:value ?v }")
    assert page.run(LABEL) == []
    assert LABEL in page.texts(".error")[0]
    page.click("#classes-tab")
    page.wait_for("#tree li")
    page.wait_for("#search").send_keys("onerror")
    page.wait_for("#tree p")
    page.select("Odd")
    assert page.texts("#tree .class") == page.texts("h2") == [LABEL]
    assert "<script>document.title=1</script> &amp;" in page.texts("#detail p")
    assert page.texts("main img, main script") == []


def test_a_long_answer_says_how_much_is_left(page):
    assert len(page.run(f"SELECT ?n {{ VALUES ?n {{ {'1 ' * 250} }} }}")) == 200
    assert page.texts("#answer .more") == ["Show more (50 left)"]
    page.click("#answer .more")
    assert len(page.texts("#answer td")) == 250


def test_the_tree_leads_to_a_class_and_its_instances(page):
    page.click("#classes-tab")
    page.click("[aria-label='Subclasses of ex:Mammal']")
    page.select("Cat")
    assert page.texts("#parents .class") == ["ex:Mammal"]
    assert page.texts("#children .class") == ["ex:Siamese"]
    disjoint = {LABEL, "ex:Bird", "ex:Dog", "ex:Parrot", "ex:Poodle"}
    assert set(page.texts("#disjoint .class")) == disjoint
    assert page.texts("#instances > *") == ["1 instance", "0 stated, 1 inferred", "List them"]
    page.click("#instances button")
    page.settle()
    assert page.texts("#answer td") == ["ex:mochi", "Mochi"]


def test_it_fits_a_phone_in_light_and_dark(page):
    backgrounds = set()
    page.run("SELECT * { ?s ?p ?o }")
    for scheme, view in ("light", "query"), ("dark", "classes"):
        page.emulate(360, scheme)
        page.click(f"#{view}-tab")
        page.wait_for(f"#{view}-view:not([hidden])")
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 360
        backgrounds.add(page.wait_for("body").value_of_css_property("background-color"))
    assert len(backgrounds) == 2

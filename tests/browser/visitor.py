"""Uses the console as a person does. Roles and names come from Chromium's accessibility tree."""

import re
from contextlib import suppress
from pathlib import Path

from selenium.common import exceptions
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from stack import wait_until
from stack.console import sign_in
from stack.paths import PROJECT

# What a page that is being drawn again does to an element that was found a moment ago.
REDRAWN = (
    exceptions.StaleElementReferenceException,
    exceptions.ElementClickInterceptedException,
    exceptions.ElementNotInteractableException,
)
BUSY = "[aria-busy=true], button[aria-disabled=true]"
MOST_TABS = 80
INSPECTION = [
    PROJECT / "node_modules/axe-core/axe.min.js",
    Path(__file__).with_name("inspect_page.js"),
]


class Visitor:
    """Points with a mouse. A name is the whole accessible name, or a compiled pattern."""

    def __init__(self, browser, sidecar):
        self.browser = browser
        self.driver = browser.driver
        self.url = f"{sidecar.url}/console/"
        self._port = sidecar.port
        self._refusals = []

    def expect_refusal(self, path, status):
        """Excuses Chromium's own line about a request that the test makes fail on purpose."""
        cause = status if isinstance(status, str) else f"a status of {status}"
        self._refusals.append(rf"\S*{re.escape(path)}\S* - Failed to load resource: .*{cause}")

    def take_errors(self):
        lines = self.browser.take_errors()
        return [line for line in lines if not any(re.match(each, line) for each in self._refusals)]

    def leave(self):
        """Leaves the browser as it was found, and returns the errors that nobody has taken."""
        if self.driver.current_url.startswith("http"):
            self.run("sessionStorage.clear()")
        errors = self.take_errors()
        self.driver.get("about:blank")
        self.browser.devtools("Network.clearBrowserCookies")
        # Leaving cuts off the page's requests, which is no fault of the page.
        self.browser.take_errors()
        return errors

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def load_inspection(self):
        if self.run("return !window.axe"):
            for script in INSPECTION:
                self.browser.devtools("Runtime.evaluate", expression=script.read_text())

    def load(self, url):
        """Loads a new document, even if only the fragment differs."""
        if self.driver.current_url.startswith(self.url):
            self.driver.get("about:blank")
        self.driver.get(url)

    def reload(self):
        title = self.heading
        self.driver.refresh()
        self.await_page(title)

    def enter_token(self, member, title="Domains"):
        self.fill("Token", member["token"])
        self.press("Sign in")
        self.await_page(title)

    def sign_in(self, member):
        self._resume(member["token"], "Domains")

    def sign_in_as_operator(self, tenant):
        """And opens that organization."""
        self._resume(tenant.api.token, "Organizations")
        self.fill("Search organizations", tenant.id, "searchbox")
        self.sees_rows("Organizations", [tenant.id])
        self.press(starting("Open "))
        self.await_page("Domains")

    def visit(self, place, title):
        """As a bookmark does."""
        self.driver.get(f"{self.url}#/{place}")
        self.await_page(title)

    def go(self, page, title=None):
        """Follows a link."""
        self.press(page, "link")
        self.await_page(title or page)

    def await_page(self, title):
        self.until(lambda: matches(title, self.heading), f"the page {title!r}")
        self.settle()

    def settle(self):
        self.until(lambda: self.run(f"return !document.querySelector('{BUSY}')"), "work to end")

    def until(self, probe, what):
        def attempt():
            with suppress(*REDRAWN):
                return probe()

        try:
            return wait_until(attempt, what)
        except TimeoutError as error:
            raise AssertionError(f"{error}. The page says:\n{self.text}") from None

    @property
    def heading(self):
        return self.run("return document.querySelector('h1')?.textContent ?? ''")

    @property
    def focused(self):
        return self.driver.switch_to.active_element.accessible_name

    @property
    def text(self):
        """What is drawn in the open dialog or else the page, with single spaces."""
        scope = "document.querySelector('dialog[open]') ?? document.body"
        return " ".join(self.run(f"return ({scope}).innerText").split())

    def sees(self, *texts):
        def all_are_shown():
            shown = self.text
            return all(text in shown for text in texts)

        self.until(all_are_shown, f"the text {texts}")

    def no_longer_sees(self, text):
        self.until(lambda: text not in self.text, f"{text!r} to go")

    def names(self, role, name=None, enabled=False):
        """Of the elements that assistive technology is offered now."""
        nodes = self._nodes(role, name)
        return [node["name"]["value"] for node in nodes if not (enabled and is_disabled(node))]

    def find(self, role, name=None):
        return self.until(lambda: self._element(role, name), f"one {role} named {name!r}")

    def value(self, label, role="textbox"):
        return self.find(role, label).get_property("value")

    def rows(self, table):
        """The text of each row in the body, or no rows while there is no such table."""
        script = "return [...arguments[0].tBodies[0].rows].map((row) => row.innerText)"
        element = self._element("table", table)
        return [" ".join(row.split()) for row in self.run(script, element)] if element else []

    def fact(self, label):
        """What a description list has beside `label`, without its buttons and help."""
        script = """const terms = [...document.querySelectorAll("dt")];
            const value = terms.find((term) => term.textContent === arguments[0])?.nextSibling;
            return (value?.querySelector("code") ?? value)?.textContent;"""
        return self.until(lambda: self.run(script, label), f"a value for {label!r}")

    def sees_rows(self, table, *rows):
        """Waits until the table has just these rows, each given as some of its texts."""

        def agree():
            shown = self.rows(table)
            pairs = zip(rows, shown)
            return len(shown) == len(rows) and all(t in row for texts, row in pairs for t in texts)

        self.until(agree, f"the rows {rows} in {table!r}")

    def press(self, name, role="button"):
        self._use(role, name, self._activate)

    def press_to_reach(self, name, title):
        """For a button whose work the page may do by itself first."""

        def is_under_way():
            return matches(title, self.heading) or self._try("button", name, self._activate)

        self.until(is_under_way, f"the button {name!r}")
        self.await_page(title)

    def fill(self, label, text, role="textbox"):
        self._use(role, label, self._focus)
        self._chord(Keys.CONTROL, "a")
        self._write(text)

    def select(self, label, option):
        self._use("combobox", label, lambda each: Select(each).select_by_visible_text(option))

    def choose(self, name):
        self.press(name, "radio")

    def pick(self, label, text):
        """Searches in a combobox, and takes the one option that is left."""
        self._search(label, text)
        self.press(starting(text), "option")

    def upload(self, name, path):
        """No driver can work the system's file dialog, so this goes to the input behind it."""
        self.driver.find_element(By.CSS_SELECTOR, f"[type=file][name='{name}']").send_keys(
            str(path)
        )

    def type(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def close_dialog(self):
        def is_closed():
            self.type(Keys.ESCAPE)
            return not self.names("dialog")

        self.until(is_closed, "Escape to close the dialog")

    def take_secret(self, title):
        """Reads what a dialog shows once, and closes it."""
        secret = self.find("dialog", title).find_element(By.TAG_NAME, "code").text
        self.press("Done")
        self.until(lambda: not self.names("dialog"), "the dialog to close")
        return secret

    def _resume(self, token, title):
        """Skips the form, as a visitor does who has signed in before."""
        name, _, value = sign_in(self._port, token=token).cookie.partition("=")
        flags = {"path": "/", "httpOnly": True, "sameSite": "Strict"}
        self.browser.devtools("Network.setCookie", url=self.url, name=name, value=value, **flags)
        self.load(self.url)
        self.await_page(title)

    def _search(self, label, text):
        """From a keystroke until its own results are listed, no option is active."""
        self.fill(label, text, "combobox")
        box = self.find("combobox", label)
        self.until(lambda: box.get_dom_attribute("aria-activedescendant"), f"a match for {text!r}")

    def _chord(self, modifier, key):
        ActionChains(self.driver).key_down(modifier).send_keys(key).key_up(modifier).perform()

    def _write(self, text):
        """At once, as a paste does: each key would cost the browser a frame."""
        self.browser.devtools("Input.insertText", text=text)

    def _activate(self, element):
        element.click()

    def _focus(self, element):
        element.click()

    def _use(self, role, name, action):
        self.until(lambda: self._try(role, name, action), f"just one usable {role} {name!r}")

    def _try(self, role, name, action):
        element = self._element(role, name)
        if element is None or self.run(f"return arguments[0].matches('{BUSY}')", element):
            return False
        action(element)
        return True

    def _nodes(self, role, name):
        document = self.browser.devtools("Runtime.evaluate", expression="document")["result"]
        found = self.browser.devtools(
            "Accessibility.queryAXTree", objectId=document["objectId"], role=role
        )
        offered = (node for node in found["nodes"] if not node["ignored"])
        return [node for node in offered if name is None or matches(name, node["name"]["value"])]

    def _element(self, role, name):
        """None unless the role and name single out one element."""
        nodes = self._nodes(role, name)
        if len(nodes) != 1:
            return None
        try:
            node = self.browser.devtools(
                "DOM.resolveNode", backendNodeId=nodes[0]["backendDOMNodeId"]
            )
        except exceptions.WebDriverException as error:
            raise exceptions.StaleElementReferenceException(error.msg) from error
        # The DevTools protocol and WebDriver can pass an element only through the page.
        self.browser.devtools(
            "Runtime.callFunctionOn",
            objectId=node["object"]["objectId"],
            functionDeclaration="function () { window.foundByTest = this; }",
        )
        return self.run("return window.foundByTest")


class KeyboardVisitor(Visitor):
    """Has no mouse: reaches everything with Tab, and wants to see where the focus is."""

    def choose(self, name):
        """Tab stops only at the chosen one of a group, and the arrows go on from there."""
        target = self.find("radio", name)
        group = f"input[name='{target.get_attribute('name')}']:checked"
        self._focus(self.driver.find_element(By.CSS_SELECTOR, group))
        self.until(lambda: target.is_selected() or self.type(Keys.ARROW_DOWN), f"{name!r}")

    def pick(self, label, text):
        self._search(label, text)
        self.find("option", starting(text))
        self.type(Keys.ARROW_DOWN, Keys.ENTER)

    def _write(self, text):
        self.type(text)

    def _activate(self, element):
        is_box = element.get_attribute("type") == "checkbox"
        self._focus(element)
        self.type(Keys.SPACE if is_box else Keys.ENTER)

    def _focus(self, element):
        for _ in range(MOST_TABS):
            is_reached, is_behind, is_marked = self.run(
                """const [target] = arguments, focused = document.activeElement;
                const order = focused.compareDocumentPosition(target);
                const style = getComputedStyle(target);
                return [focused === target,
                        order === Node.DOCUMENT_POSITION_PRECEDING,
                        style.outlineStyle !== "none" && parseFloat(style.outlineWidth) > 0];""",
                element,
            )
            if is_reached:
                assert is_marked, f"nothing shows that {element.accessible_name!r} has the focus"
                return
            if is_behind:
                self._chord(Keys.SHIFT, Keys.TAB)
            else:
                self.type(Keys.TAB)
        raise AssertionError(f"Tab does not reach {element.accessible_name!r}")


def is_disabled(node):
    return any(each["name"] == "disabled" for each in node["properties"])


def matches(name, text):
    text = text.strip()
    return bool(name.fullmatch(text)) if isinstance(name, re.Pattern) else name == text


def starting(text):
    """A name that begins so, as that of a control with a line of help does."""
    return re.compile(f"{re.escape(text)}.*")

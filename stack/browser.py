"""Headless Chromium that reaches loopback and nothing else.

    with Stack() as stack:
        browser = stack.add(Browser)
        browser.driver.get(f"{stack.sidecar().url}/console/")
        browser.screenshot(Path("sign-in.png"))
"""

import base64
import os
from pathlib import Path
from typing import Any

from selenium.webdriver import ChromeOptions, Remote
from selenium.webdriver.chromium.remote_connection import ChromiumRemoteConnection
from selenium.webdriver.remote.file_detector import UselessFileDetector

from .paths import program
from .server import Server, Site
from .waiting import DEADLINE_SECONDS

DESKTOP = (1280, 900)
PHONE = (360, 740)

SWITCHES = [
    "--headless",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-domain-reliability",
    "--disable-extensions",
    "--disable-quic",
    "--disable-sync",
    "--no-pings",
    "--no-proxy-server",
    # The rules cover addresses too.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    # A pipe opens no debugging port to the machine's other users.
    "--remote-debugging-pipe",
    # Containers have a tiny /dev/shm.
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--lang=en-US",
]


class Browser(Server):
    """The server is chromedriver. Chromium stays in its process group, and so ends with it."""

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.driver: Remote
        # Whatever Chromium writes outside its profile goes with the stack's folder.
        for name in ("HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
            self.environment[name] = str(self.folder)
        self.environment["DBUS_SESSION_BUS_ADDRESS"] = "disabled:"
        self.environment["DBUS_SYSTEM_BUS_ADDRESS"] = "disabled:"

    def command(self) -> list[str | Path]:
        return [program("chromedriver"), f"--port={self.port}"]

    def start(self) -> None:
        super().start()
        connection = ChromiumRemoteConnection(
            f"http://{self.address}", vendor_prefix="goog", browser_name="chrome", ignore_proxy=True
        )
        # The driver shares this machine's files, so none needs to be sent to it.
        self.driver = Remote(
            connection, options=self._options(), file_detector=UselessFileDetector()
        )
        self.driver.set_script_timeout(DEADLINE_SECONDS)
        self.driver.set_page_load_timeout(DEADLINE_SECONDS)
        self.resize(*DESKTOP)

    def stop(self) -> None:
        """A profile that is about to be removed needs no tidy end."""
        if self._process is not None:
            self.kill()

    def devtools(self, method: str, **parameters: Any) -> dict[str, Any]:
        """Calls a method of the Chrome DevTools Protocol."""
        return self.driver.execute("executeCdpCommand", {"cmd": method, "params": parameters})[
            "value"
        ]

    def resize(self, width: int, height: int) -> None:
        self.devtools(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )

    def prefer(self, color_scheme: str) -> None:
        """Takes "light" or "dark". Motion is reduced, so that nothing is seen half faded."""
        features = {"prefers-color-scheme": color_scheme, "prefers-reduced-motion": "reduce"}
        self.devtools(
            "Emulation.setEmulatedMedia",
            features=[{"name": name, "value": value} for name, value in features.items()],
        )

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self.devtools("Page.captureScreenshot")["data"]))

    def take_errors(self) -> list[str]:
        """The errors in the browser's log since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def _options(self) -> ChromeOptions:
        options = ChromeOptions()
        options.binary_location = program("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        for switch in (*SWITCHES, f"--user-data-dir={self.folder / 'profile'}"):
            options.add_argument(switch)
        # Chromium's sandbox refuses to run as root.
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        return options

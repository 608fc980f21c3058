"""Follows docs/installing.md in a new Debian 12 root.

It needs root and the network, so it runs only when named.
"""

import json
import re
import shutil

from fresh_root import entered, make_root
from products import VERSION
from stack import wait_until
from stack.paths import PROJECT

PAGE = (PROJECT / "docs" / "installing.md").read_text()
PACKAGES = "redirect-guard libnginx-mod-http-redirect-guard"
LOADER = "/etc/nginx/modules-enabled/50-mod-http-redirect-guard.conf"
SITE = "/etc/nginx/conf.d/redirect-guard.conf"
RESOLVER = """server:
    local-zone: "." static
    module-config: "iterator"
    local-data: '{record_name}. TXT "{record_value}"'
"""
# The same packages as a later release.
REPACK = """
mkdir later
for file in *.deb; do
    dpkg-deb --raw-extract "$file" "later/${file%%_*}"
    sed -i 's/^Version: .*/&.1/' "later/${file%%_*}/DEBIAN/control"
    dpkg-deb -Znone --build "later/${file%%_*}" later
done
"""
KEPT = """
cat /etc/redirect-guard/config.toml /var/lib/redirect-guard/{operator-token,signing-key} | sha256sum
redirect-guard export
"""


def commands(heading):
    """The shell blocks under a heading of the page."""
    section = re.search(rf"^#+ {re.escape(heading)}\n(.*?)^##", PAGE, re.MULTILINE | re.DOTALL)[1]
    return re.findall(r"```sh\n(.*?)```", section, re.DOTALL)


def field(output, name):
    found = re.search(rf'"{name}": ?"(.*?)"', output)
    assert found, output
    return found[1]


def prove_domain(shell, root):
    """Returns the API key."""
    ask, verify = commands("3. Prove a domain")
    challenge = shell(ask)
    record = {name: field(challenge, name) for name in ("record_name", "record_value")}
    (root / "etc/unbound/unbound.conf").write_text(RESOLVER.format(**record))
    shell("unbound")
    function = ask[:ask.index("\n}\n") + 3]
    answers = shell(function + verify.replace("CHALLENGE_ID", field(challenge, "challenge_id")))
    assert '"code"' not in answers
    return field(answers, "key")


def assert_enforced(shell, key):
    requests, status = commands("5. See it enforced")
    wait_until(lambda: "200 OK" in shell("curl -si 127.0.0.1:8080/guard-status"), "a snapshot")
    allowed, refused = shell(requests.replace("API_KEY", key)).splitlines()
    assert allowed == "reached the service"
    assert json.loads(refused)["error"]["code"] == "REDIRECT_URL_DOMAIN_NOT_VERIFIED"
    assert field(shell(status), "module_version") == VERSION


def assert_root_leaves_nothing_of_its_own(shell):
    """Before the first start, when a command makes the database."""
    shell(r"printf 'organization_id,domain\nother,other.org\n' | redirect-guard import -")
    shell("test -s /var/lib/redirect-guard/guard.db")
    assert shell("find /var/lib/redirect-guard ! -user redirect-guard") == ""


def assert_upgrade_and_removal_keep_the_data(shell, key):
    kept = shell(KEPT)
    assert "example.com" in kept
    shell(f"{REPACK}\napt-get install ./later/*.deb")
    assert shell(f"dpkg-query -W -f '${{Version}} ' {PACKAGES}").split() == [f"{VERSION}.1"] * 2
    assert shell(KEPT) == kept
    shell("service nginx upgrade </dev/null >>/var/log/services.log 2>&1")
    assert "_module.so (deleted)" not in shell("cat /proc/$(cat /run/nginx.pid)/maps")
    assert_enforced(shell, key)

    shell(f"systemctl stop nginx redirect-guard; mv {SITE} .; apt-get remove {PACKAGES}")
    shell(f"test ! -e {LOADER}; nginx -t; test -s /var/cache/redirect-guard/current")
    shell(f"apt-get install ./later/*.deb; mv redirect-guard.conf {SITE}")
    # So that what is enforced comes from the database.
    shell("redis-cli flushall; rm /var/cache/redirect-guard/*")
    shell("systemctl start redirect-guard nginx")
    assert shell(KEPT) == kept
    assert_enforced(shell, key)


def assert_purge_leaves_only_the_state(shell):
    shell(f"systemctl stop nginx redirect-guard; rm {SITE} /etc/nginx/redirect-guard.pem")
    shell(f"apt-get purge {PACKAGES}; test -s /var/lib/redirect-guard/guard.db")
    left = shell("find /etc /usr /var/cache /var/lib -name '*redirect?guard*'")
    assert left.split() == ["/var/lib/redirect-guard"]


def test_the_manual_leads_from_packages_to_an_enforced_domain(packages, tmp_path):
    root = tmp_path / "root"
    make_root(root)
    for file in packages.values():
        shutil.copy(file, root / "root")
    with entered(root, network=True) as shell:
        shell(*commands("1. Install"))
        shell("apt-get install unbound")
    with entered(root, network=False) as shell:
        assert_root_leaves_nothing_of_its_own(shell)
        shell("".join(commands("2. Start the sidecar")))
        key = prove_domain(shell, root)
        shell(*commands("4. Guard a location"))
        assert_enforced(shell, key)
        shell(*commands("Living with the packages"))
        assert_upgrade_and_removal_keep_the_data(shell, key)
        assert_purge_leaves_only_the_state(shell)

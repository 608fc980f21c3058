"""What the Debian packages hold. check_fresh_root.py installs them."""

import json
import re

import pytest

from products import MODULE_FILE, VERSION, assert_guards, run
from stack.paths import EXAMPLES, MODULE, SIDECAR, program

MODULE_PACKAGE = "libnginx-mod-http-redirect-guard"
PACKAGED_MODULE = f"usr/lib/nginx/modules/{MODULE_FILE}"
PACKAGED_SIDECAR = "usr/libexec/redirect-guard/redirect-guard"


@pytest.fixture(scope="module")
def root(packages, tmp_path_factory):
    folder = tmp_path_factory.mktemp("root")
    for file in packages.values():
        run("dpkg-deb", "--extract", file, folder)
    return folder


def field(package, name):
    return run("dpkg-deb", "--field", package, name).strip()


def build_id(binary):
    return re.search(r"Build ID: (\w+)", run("readelf", "--notes", binary))[1]


def test_both_packages_and_the_command_have_the_projects_version(packages, root):
    versions = {name: field(file, "Version") for name, file in packages.items()}
    assert versions == {MODULE_PACKAGE: VERSION, "redirect-guard": VERSION}
    assert run(root / "usr/bin/redirect-guard", "--version") == f"redirect-guard {VERSION}\n"


def test_the_packages_hold_the_binaries_that_are_tested(root):
    assert build_id(root / PACKAGED_MODULE) == build_id(MODULE)
    assert build_id(root / PACKAGED_SIDECAR) == build_id(SIDECAR)


def test_the_packaged_module_guards_in_debians_nginx(root, stack, case_stack, case_sidecar):
    assert_guards(stack, case_stack, program("nginx"), root / PACKAGED_MODULE)


def test_the_module_depends_on_the_abi_and_enables_itself(packages, root):
    provided = run("dpkg-query", "--show", "--showformat", "${Provides}", "nginx")
    abi = re.search(r"nginx-abi-[^,]+", provided)[0]
    assert abi in field(packages[MODULE_PACKAGE], "Depends").split(", ")
    loader = root / "usr/share/nginx/modules-available/mod-http-redirect-guard.conf"
    assert loader.read_text() == f"load_module modules/{MODULE_FILE};\n"
    assert f"50-{loader.name}" in run("dpkg-deb", "--info", packages[MODULE_PACKAGE], "postinst")


def test_every_example_is_shipped(root):
    shipped = root / "usr/share/doc" / MODULE_PACKAGE / "examples"
    assert {file.name for file in shipped.iterdir()} == {file.name for file in EXAMPLES.iterdir()}


@pytest.mark.parametrize(
    "package, holders",
    [
        (MODULE_PACKAGE, ["Igor Sysoev", "Yann Collet"]),
        ("redirect-guard", ["Niels Lohmann", "University of Cincinnati", "Yann Collet"]),
    ],
)
def test_code_that_is_compiled_in_comes_with_its_notices(root, package, holders):
    notices = (root / "usr/share/doc" / package / "third-party-notices").read_text()
    assert [holder for holder in holders if holder not in notices] == []


def test_an_upgrade_keeps_the_edited_config(packages):
    conffiles = run("dpkg-deb", "--info", packages["redirect-guard"], "conffiles")
    assert conffiles.split() == ["/etc/redirect-guard/config.toml"]


def test_the_unit_starts_packaged_files_in_a_tight_sandbox(root):
    unit = root / "lib/systemd/system/redirect-guard.service"
    binary, config = re.search(r"ExecStart=/(\S+) serve --config /(\S+)", unit.read_text()).groups()
    assert (root / binary).is_file() and (root / config).is_file()
    # An exposure of at most 2.0 out of 10.
    report = run(
        "systemd-analyze", "security", "--offline=true", "--threshold=20", "--json=short", unit
    )
    assert {item["json_field"]: item["set"] for item in json.loads(report)}["UserOrDynamicUser"]


def test_lintian_finds_no_error_or_warning(packages):
    run("lintian", "--fail-on", "error,warning", *packages.values())

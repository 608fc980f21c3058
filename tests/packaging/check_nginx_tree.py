"""Builds NGINX with the module, from the source tree that NGINX_SOURCE names.

It takes minutes, so it runs only when named.
"""

import os
import shutil

import pytest

from products import MODULE_FILE, NGINX_SYMBOLS, assert_guards, exported_symbols, run
from stack.paths import PROJECT

pytestmark = pytest.mark.usefixtures("case_sidecar")


@pytest.fixture(scope="module")
def build_nginx(tmp_path_factory):
    assert "NGINX_SOURCE" in os.environ, "set NGINX_SOURCE to an unpacked NGINX source tree"
    tree = tmp_path_factory.mktemp("nginx") / "tree"
    shutil.copytree(os.environ["NGINX_SOURCE"], tree)

    def build(option):
        options = ["--with-http_v2_module", "--with-cc-opt=-O0", f"{option}={PROJECT}"]
        run("./configure", *options, cwd=tree)
        run("make", f"-j{os.environ.get('JOBS', 1)}", cwd=tree)
        return tree / "objs"

    return build


def test_add_dynamic_module_gives_a_module_that_guards(build_nginx, stack, case_stack):
    built = build_nginx("--add-dynamic-module")
    assert exported_symbols(built / MODULE_FILE) == NGINX_SYMBOLS
    assert "NODELETE" in run("readelf", "--dynamic", built / MODULE_FILE)
    assert_guards(stack, case_stack, built / "nginx", built / MODULE_FILE)


def test_add_module_gives_an_nginx_that_guards(build_nginx, stack, case_stack):
    assert_guards(stack, case_stack, build_nginx("--add-module") / "nginx")

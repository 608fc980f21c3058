"""Ways to look into what was built, however it was built."""

import re
import subprocess

from stack.nginx import STATUS, Nginx
from stack.paths import PROJECT

MODULE_FILE = "ngx_http_redirect_guard_module.so"
NGINX_SYMBOLS = {
    "ngx_http_redirect_guard_module",
    "ngx_modules",
    "ngx_module_names",
    "ngx_module_order",
}
VERSION = re.search(r"project\(\S+ VERSION (\S+)", (PROJECT / "CMakeLists.txt").read_text())[1]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, f"{command}:\n{result.stdout[-4000:]}{result.stderr[-4000:]}"
    return result.stdout


def exported_symbols(library):
    return set(run("nm", "--dynamic", "--defined-only", "--just-symbols", library).split())


def needed_libraries(binary):
    return set(re.findall(r"\(NEEDED\).*\[lib([^.]+)\.so", run("readelf", "--dynamic", binary)))


class BuiltNginx(Nginx):
    """Any NGINX, guarding for org_acme. `module` is None if it was linked in."""

    def __init__(self, site, redis_url, backend, binary, module):
        super().__init__(site, redis_url, backend, workers=1)
        self._binary = binary
        self.configure(
            f"""
            location = {STATUS} {{ redirect_guard_status; }}
            location / {{
                redirect_guard on; redirect_guard_org org_acme; proxy_pass http://sessions;
            }}
            """,
            main=f"load_module {module};" if module else "",
            http=f"redirect_guard_redis {redis_url}; redirect_guard_cache {self.cache};",
            guarded=False,
        )

    def command(self):
        return [self._binary, "-e", "stderr", *super().command()[1:]]


def assert_guards(stack, case_stack, binary, module=None):
    nginx = stack.add(BuiltNginx, case_stack.redis.url, stack.backend.address, binary, module)
    assert nginx.await_status(200, STATUS).data["module_version"] == VERSION
    assert nginx.request("/", json={"redirect_url": "https://acme.co/done"}).status == 200
    refusal = nginx.request("/", json={"redirect_url": "https://example.org/"})
    assert (refusal.status, refusal.code) == (400, "REDIRECT_URL_DOMAIN_NOT_VERIFIED")
    assert len(stack.backend.received) == 1

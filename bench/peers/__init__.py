"""What people would use instead of the module."""

from collections.abc import Iterator
from pathlib import Path

from stack import Stack
from stack.nginx import Nginx
from stack.redis_server import RedisServer

from .. import fleet
from ..load import CLIENT_CORE, pin
from ..setups import SESSIONS, Setup, start_edge

MODULES = "".join(
    f"load_module /usr/lib/nginx/modules/{name}_module.so;" for name in ("ndk_http", "ngx_http_lua")
)
SOURCE = Path(__file__).parent / "redirects.lua"


def entries(customers: int) -> Iterator[tuple[str, str]]:
    for customer in range(customers):
        patterns = "".join(f"{host} {path}|" for host, path in fleet.patterns_of(customer))
        yield fleet.DOMAIN % customer, f"{fleet.ORGANIZATION % customer}|{patterns}"


def start_lua(stack: Stack, check: str, prepare: str, http: str = "") -> Nginx:
    http += f"init_by_lua_block {{ redirects = dofile('{SOURCE}'); {prepare} }}"
    check = f"access_by_lua_block {{ redirects.{check}() }}"
    return start_edge(stack, check, main=f"{MODULES} pcre_jit on;", http=http)


def with_dictionary(stack: Stack, customers: int) -> Nginx:
    data = stack.folder / "dictionary"
    data.write_text("".join(f"{domain} {value}\n" for domain, value in entries(customers)))
    prepare = f"redirects.fill_dictionary('{data}')"
    return start_lua(stack, "check_in_dictionary", prepare, "lua_shared_dict domains 64m;")


def with_redis(stack: Stack, customers: int) -> Nginx:
    """Redis runs on the other core, and its time is not counted."""
    redis = stack.add(RedisServer)
    redis.client().mset(dict(entries(customers)))
    pin(redis.pid, CLIENT_CORE)
    return start_lua(stack, "check_in_redis", f"redirects.redis_port = {redis.port}")


def with_auth_request(stack: Stack, customers: int) -> Nginx:
    """The service is the dictionary set-up on the other core, and its time is not counted.

    A subrequest has no body, so two lines of Lua put it into a variable.
    """
    service = with_dictionary(stack, customers)
    for pid in service.worker_pids():
        pin(pid, CLIENT_CORE)
    return start_edge(
        stack,
        """set $session "";
        rewrite_by_lua_block { ngx.req.read_body(); ngx.var.session = ngx.req.get_body_data() }
        auth_request /check;""",
        server=f"""location = /check {{
            internal;
            proxy_pass http://checker{SESSIONS};
            proxy_http_version 1.1;
            proxy_set_header Connection "";
            proxy_set_body $session;
            # auth_request reads no response body, and would drop a connection that had one.
            proxy_method HEAD;
        }}""",
        http=f"""upstream checker {{
            server {service.address}; keepalive 64; keepalive_requests 100000000;
        }}""",
        main=MODULES,
    )


LUA_DICTIONARY = Setup("Lua, shared dictionary", with_dictionary)
LUA_REDIS = Setup("Lua, Redis", with_redis)
AUTH_REQUEST = Setup("auth_request", with_auth_request)

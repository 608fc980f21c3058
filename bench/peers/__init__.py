"""What people would use instead of the module."""

import json
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote_plus

from stack.nginx import Nginx
from stack.redis_server import RedisServer

from ..customers import Pattern
from ..load import CLIENT_CORE, pin
from ..setups import SESSIONS, Setup, Trial, pin_workers

FOLDER = Path(__file__).parent


def load_modules(*names: str) -> str:
    return "".join(f"load_module /usr/lib/nginx/modules/{name}_module.so;" for name in names)


LUA_MODULES = load_modules("ndk_http", "ngx_http_lua")


def entries(trial: Trial) -> Iterator[tuple[str, str]]:
    """A domain or a granted host has `ORGANIZATION|HOST PATH REGEX|...|`, and a key its owner."""

    def listed(*patterns: Pattern) -> str:
        return "".join(f"{each.host} {each.path} {each.subdomain_regex}|" for each in patterns)

    for customer in trial.customers:
        yield customer.domain, f"{customer.organization}|{listed(*customer.patterns)}"
        yield customer.grant.host, f"{customer.organization}|{listed(customer.grant)}"
        if trial.shape.by_key:
            yield customer.key, customer.organization


def start_lua(trial: Trial, check: str, prepare: str, http: str = "") -> Nginx:
    field = trial.shape.field.removesuffix("[]")
    prepare += f" redirects.field = '{field}' redirects.by_key = {json.dumps(trial.shape.by_key)}"
    http += f"init_by_lua_block {{ redirects = dofile('{FOLDER}/redirects.lua'); {prepare} }}"
    location = f"access_by_lua_block {{ redirects.{check}() }} {trial.content}"
    return trial.start(location, main=f"{LUA_MODULES} pcre_jit on;", http=http)


def with_dictionary(trial: Trial) -> Nginx:
    """Where regexes are met, it compiles them all as it starts, and keeps them."""
    data = trial.stack.folder / "dictionary"
    data.write_text("".join(f"{name} {value}\n" for name, value in entries(trial)))
    prepare = f"redirects.fill_dictionary('{data}', {json.dumps(trial.shape.by_regex)})"
    http = f"lua_shared_dict domains 160m; lua_regex_cache_max_entries {3 * len(trial.customers)};"
    return start_lua(trial, "check_in_dictionary", prepare, http)


def with_redis(trial: Trial) -> Nginx:
    """Redis runs on the other core, and its time is not counted."""
    redis = trial.stack.add(RedisServer)
    redis.client().mset(dict(entries(trial)))
    pin(redis.pid, CLIENT_CORE)
    return start_lua(trial, "check_in_redis", f"redirects.redis_port = {redis.port}")


def with_auth_request(trial: Trial) -> Nginx:
    """The service is the dictionary set-up on the other core, and its time is not counted.

    A subrequest has no body, so two lines of Lua put it into a variable.
    """
    service = with_dictionary(trial)
    pin_workers(service, CLIENT_CORE)
    return trial.start(
        f"""set $session "";
        rewrite_by_lua_block {{ ngx.req.read_body(); ngx.var.session = ngx.req.get_body_data() }}
        auth_request /check; {trial.content}""",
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
        main=LUA_MODULES,
    )


def with_njs(trial: Trial) -> Nginx:
    """njs sees a body only as the content handler. All requests share a preloaded object."""
    data = trial.stack.folder / "entries.json"
    settings = {"field": trial.shape.field.removesuffix("[]"), "byKey": trial.shape.by_key}
    data.write_text(json.dumps({**settings, "entries": dict(entries(trial))}))
    return trial.start(
        "js_content redirects.check;",
        server=f"location @allowed {{ {trial.content} }}",
        http=f"js_import {FOLDER}/redirects.js; js_preload_object preloaded from {data};",
        main=load_modules("ngx_http_js"),
    )


def with_map(trial: Trial) -> Nginx:
    """A map cannot decode, so it knows each whole URL as this one client encodes it."""
    data = trial.stack.folder / "known.map"
    urls = ((each, trial.shape.pick(each).partition("?")[0]) for each in trial.customers)
    data.write_text("".join(f'"{each.organization} {quote_plus(url)}" 0;\n' for each, url in urls))
    return trial.start(
        f"if ($unknown) {{ return 403; }} {trial.content}",
        http=f"""map_hash_max_size 1048576; map_hash_bucket_size 1024;
        map $arg_{trial.shape.field} $target {{ ~^(.*?)(?:%3F|$) $1; }}
        map "$http_x_organization_id $target" $unknown {{ default 1; include {data}; }}""",
        main="pcre_jit on;",
    )


LUA_DICTIONARY = Setup("Lua, shared dictionary", with_dictionary)
LUA_REDIS = Setup("Lua, Redis", with_redis)
AUTH_REQUEST = Setup("auth_request", with_auth_request)
NJS = Setup("njs", with_njs)
MAP = Setup("map", with_map, takes=lambda shape: bool(shape.query))

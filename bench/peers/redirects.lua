-- The check as a careful operator would write it in Lua: compiled regexes, one look-up for each
-- candidate domain, and nothing parsed twice. It does less than the module, which also refuses
-- duplicate fields, other spellings of the name and hosts beyond a public suffix.
--
-- A domain's value is "ORGANIZATION|HOST PATH|HOST PATH|...".

local decode = require("cjson.safe").decode
local redis = require("nginx.redis")
local match, find, sub = ngx.re.match, string.find, string.sub

local redirects = {}
local captures = {}

local function matches_pattern(value, host, path)
    local wildcard = "*" .. sub(host, find(host, ".", 1, true), -1)
    for _, name in ipairs({ host, wildcard }) do
        local _, last = find(value, "|" .. name .. " ", 1, true)
        while last do
            local prefix = sub(value, last + 1, find(value, "|", last, true) - 1)
            local after = sub(path, #prefix + 1, #prefix + 1)
            if sub(path, 1, #prefix) == prefix and (after == "" or after == "/") then
                return true
            end
            _, last = find(value, "|" .. name .. " ", last, true)
        end
    end
    return false
end

local function is_allowed(url, look_up)
    local parts = type(url) == "string"
        and match(url, [[^https://([a-z0-9_-]+(?:\.[a-z0-9_-]+)+)((?:/[^?#\\\s]*)?)(?:[?#]\S*)?\z]],
            "joi", nil, captures)
    if not parts then
        return false
    end
    local host, path = parts[1]:lower(), parts[2] or ""
    if find(path, "%", 1, true) then
        path = ngx.unescape_uri(path)
    end
    local value = look_up(host)
    local owner = (ngx.var.http_x_organization_id or "") .. "|"
    return value and sub(value, 1, #owner) == owner and not find(path, "/..", 1, true)
        and matches_pattern(value, host, path)
end

local function check(look_up)
    ngx.req.read_body()
    local body = decode(ngx.req.get_body_data() or "")
    if type(body) ~= "table" or ngx.var.arg_redirect_url
        or (body.redirect_url and not is_allowed(body.redirect_url, look_up)) then
        return ngx.exit(403)
    end
end

local function parent_of(name)
    local dot = find(name, ".", 1, true)
    return dot and sub(name, dot + 1)
end

local function in_dictionary(host)
    local domains = ngx.shared.domains
    while host do
        local value = domains:get(host)
        if value then
            return value
        end
        host = parent_of(host)
    end
end

-- One round trip, on a pooled connection.
local function in_redis(host)
    local names = {}
    while parent_of(host) do
        names[#names + 1], host = host, parent_of(host)
    end
    local connection = redis:new()
    assert(connection:connect("127.0.0.1", redirects.redis_port, { pool_size = 64 }))
    local values = assert(connection:mget(unpack(names)))
    connection:set_keepalive()
    for _, value in ipairs(values) do
        if value ~= ngx.null then
            return value
        end
    end
end

function redirects.fill_dictionary(path)
    for line in io.lines(path) do
        assert(ngx.shared.domains:safe_set(line:match("^(%S+) (.*)$")))
    end
end

function redirects.check_in_dictionary()
    return check(in_dictionary)
end

function redirects.check_in_redis()
    return check(in_redis)
end

return redirects

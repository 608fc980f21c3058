-- The check as a careful operator would write it in Lua: compiled regexes, one look-up for each
-- candidate domain, and nothing parsed twice. It does less than the module, which also refuses
-- duplicate fields, other spellings of the name and hosts beyond a public suffix.
--
-- A domain's value is "ORGANIZATION|HOST PATH REGEX|HOST PATH REGEX|...".

local decode = require("cjson.safe").decode
local redis = require("nginx.redis")
local match, find, sub = ngx.re.match, string.find, string.sub

local redirects = {}
local captures = {}

local function matches_regex(label, regex)
    return ngx.re.find(label, "^(?:" .. regex .. ")$", "jo")
end

local function matches_pattern(value, host, path)
    local dot = find(host, ".", 1, true)
    for _, name in ipairs({ host, "*" .. sub(host, dot) }) do
        local _, last = find(value, "|" .. name .. " ", 1, true)
        while last do
            local blank = find(value, " ", last + 1, true)
            local prefix = sub(value, last + 1, blank - 1)
            local regex = sub(value, blank + 1, find(value, "|", blank, true) - 1)
            local after = sub(path, #prefix + 1, #prefix + 1)
            if sub(path, 1, #prefix) == prefix and (after == "" or after == "/")
                and (regex == "" or matches_regex(sub(host, 1, dot - 1), regex)) then
                return true
            end
            _, last = find(value, "|" .. name .. " ", last, true)
        end
    end
    return false
end

local function is_allowed(url, organization, look_up)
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
    local owner = (organization or "") .. "|"
    return value and sub(value, 1, #owner) == owner and not find(path, "/..", 1, true)
        and matches_pattern(value, host, path)
end

local function value_of(field)
    local content_type = ngx.var.content_type
    if not content_type then
        return ngx.req.get_uri_args()[field]
    end
    ngx.req.read_body()
    if content_type == "application/x-www-form-urlencoded" then
        return ngx.req.get_post_args()[field]
    end
    local body = ngx.req.get_body_data() or ""
    if content_type ~= "application/json" then
        local _, last = find(body, '; name="' .. field .. '"\r\n\r\n', 1, true)
        return last and sub(body, last + 1, find(body, "\r", last + 1, true) - 1)
    end
    local document = decode(body)
    return type(document) ~= "table" or document[field]
end

local function check(look_up)
    local organization = ngx.var.http_x_organization_id
    if redirects.by_key then
        organization = ngx.shared.domains:get(sub(ngx.var.http_authorization or "", #"Bearer " + 1))
    end
    local value = value_of(redirects.field)
    for _, url in ipairs(type(value) == "table" and value or { value }) do
        if not is_allowed(url, organization, look_up) then
            return ngx.exit(403)
        end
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

function redirects.fill_dictionary(path, compile)
    for line in io.lines(path) do
        assert(ngx.shared.domains:safe_set(line:match("^(%S+) (.*)$")))
        for regex in (compile and line or ""):gmatch(" /%S* ([^|]+)|") do
            matches_regex("", regex)
        end
    end
end

function redirects.check_in_dictionary()
    return check(in_dictionary)
end

function redirects.check_in_redis()
    return check(in_redis)
end

return redirects

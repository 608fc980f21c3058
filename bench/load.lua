-- wrk's requests: a 260-byte session body for a customer drawn at random.
-- Arguments: the number of customers, "org" or "key", and a pause in milliseconds.
-- bench/fleet.py has the same names.

local customers, template

function init(arguments)
    customers = tonumber(arguments[1])
    local pause = tonumber(arguments[3])
    -- wrk pauses only if this function exists.
    delay = pause > 0 and function() return pause end or nil
    local body = '{"customer_email":"ada@example.com","customer_name":"Ada Example",'
        .. '"locale":"en-GB","mode":"signin","expires_in":1800,'
        .. '"metadata":{"order":"A-1000","plan":"team","seats":25,"ab":true},'
        .. '"redirect_url":"https://www.customer-%07d.com/auth/callback?state=8f3a1c9"}'
    assert(#body:format(0) == 260)
    local caller = arguments[2] == "key" and "Authorization: Bearer key_%040d"
        or "X-Organization-Id: org_%012d"
    -- A GET, since the cheapest content handler, empty_gif, takes no POST.
    template = "GET /v1/sessions HTTP/1.1\r\nHost: edge\r\n" .. caller
        .. "\r\nContent-Type: application/json\r\nContent-Length: 260\r\n\r\n" .. body
end

function request()
    local customer = math.random(customers) - 1
    return template:format(customer, customer)
end

function done(summary, latency)
    local errors = summary.errors
    io.write(string.format(
        '{"requests":%d,"microseconds":%d,"errors":%d,"p50":%d,"p99":%d,"p999":%d}\n',
        summary.requests, summary.duration,
        errors.connect + errors.read + errors.write + errors.status + errors.timeout,
        latency:percentile(50), latency:percentile(99), latency:percentile(99.9)))
end

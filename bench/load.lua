-- wrk's requests, drawn at random from a file that bench/traffic.py has written.
-- Arguments: that file, and a pause in milliseconds.

local texts, count = {}, 0

function init(arguments)
    local pause = tonumber(arguments[2])
    -- wrk pauses only if this function exists.
    delay = pause > 0 and function() return pause end or nil
    local all, start = assert(io.open(arguments[1], "rb")):read("*a"), 1
    while start <= #all do
        local stop = all:find("\0", start, true)
        texts[#texts + 1], start = all:sub(start, stop - 1), stop + 1
    end
    count = (#texts - 1) / 2
    math.randomseed(os.time())
end

function request()
    local at = 2 * math.random(count)
    return texts[1]:format(texts[at], texts[at + 1])
end

function done(summary, latency)
    local errors = summary.errors
    io.write(string.format(
        '{"requests":%d,"microseconds":%d,"failed":%d,"refused":%d,"p50":%d,"p99":%d,"p999":%d}\n',
        summary.requests, summary.duration,
        errors.connect + errors.read + errors.write + errors.timeout, errors.status,
        latency:percentile(50), latency:percentile(99), latency:percentile(99.9)))
end

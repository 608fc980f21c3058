#include <benchmark/benchmark.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "allocations.h"
#include "fleet.h"
#include "redirect_guard/table_builder.h"
#include "redirect_guard/verdict.h"
#include "snapshot/index.h"

namespace redirect_guard {
namespace {

constexpr std::size_t warm_customers = 8;
constexpr std::size_t counted_verdicts = 1000;
constexpr std::size_t most_customers = 1'000'000;

/// Warm visits a few customers again and again; cold visits all of them in random order.
enum Temperature { warm, cold };

/// Texts of one size, laid end to end so that reading them costs no cache miss of its own.
class Inputs {
public:
    template <typename Make>
    Inputs(const benchmark::State& state, Temperature temperature, Make make) {
        std::vector<std::size_t> order(
            temperature == warm ? warm_customers : static_cast<std::size_t>(state.range(0)));
        std::iota(order.begin(), order.end(), 0);
        std::shuffle(order.begin(), order.end(), std::minstd_rand(1));
        for (const std::size_t customer : order) {
            bytes_ += make(customer);
        }
        size_ = bytes_.size() / order.size();
    }

    std::string_view next() {
        const std::string_view text(bytes_.data() + position_, size_);
        position_ = position_ + size_ == bytes_.size() ? 0 : position_ + size_;
        return text;
    }

private:
    std::string bytes_;
    std::size_t size_;
    std::size_t position_ = 0;
};

/// Stops the processor from overlapping one visit's cache misses with the next one's, which
/// NGINX gives it no chance to do.
void drain([[maybe_unused]] Temperature temperature) {
#ifdef __SSE2__
    if (temperature == cold) {
        __builtin_ia32_lfence();
    }
#endif
}

const Snapshot& snapshot_for(const benchmark::State& state, Grants grants = Grants::without) {
    return Fleet::of(static_cast<std::size_t>(state.range(0)), grants).snapshot;
}

void at_every_size(benchmark::internal::Benchmark* benchmark) {
    benchmark->RangeMultiplier(10)->Range(1000, most_customers);
}

void look_up(benchmark::State& state, Temperature temperature) {
    const Snapshot& snapshot = snapshot_for(state);
    Inputs names(state, temperature, domain_of);
    for ([[maybe_unused]] auto iteration : state) {
        const std::string_view name = names.next();
        if (!find_record(snapshot, RecordKind::domain, name, hash_of(name, snapshot.base.seed()))) {
            state.SkipWithError("not found");
        }
        drain(temperature);
    }
}
BENCHMARK_CAPTURE(look_up, warm, warm)->Arg(most_customers);
BENCHMARK_CAPTURE(look_up, cold, cold)->Apply(at_every_size);

void key(benchmark::State& state, Temperature temperature) {
    const Snapshot& snapshot = snapshot_for(state);
    Inputs keys(state, temperature, key_of);
    for ([[maybe_unused]] auto iteration : state) {
        if (KeyLookUp(snapshot, keys.next()).organization().empty()) {
            state.SkipWithError("not found");
        }
        drain(temperature);
    }
}
BENCHMARK_CAPTURE(key, warm, warm)->Arg(most_customers);
BENCHMARK_CAPTURE(key, cold, cold)->Apply(at_every_size);

struct Visit {
    const char* name;
    const char* before_domain;
    const char* after_domain;
    Reason expected;
    Grants grants = Grants::without;
};

void verdict(benchmark::State& state, Visit visit, Temperature temperature) {
    const Snapshot& snapshot = snapshot_for(state, visit.grants);
    const std::size_t split = organization_of(0).size();
    Inputs inputs(state, temperature, [&visit](std::size_t customer) {
        return organization_of(customer) + visit.before_domain + domain_of(customer) +
               visit.after_domain;
    });
    Judge judge;
    const auto judge_next = [&] {
        const std::string_view input = inputs.next();
        if (judge.verdict(snapshot, input.substr(0, split), input.substr(split)) !=
            visit.expected) {
            state.SkipWithError("wrong verdict");
        }
    };
    const std::size_t before = allocation_count();
    for (std::size_t count = 0; count < counted_verdicts; ++count) {
        judge_next();
    }
    const auto allocations = static_cast<double>(allocation_count() - before);
    if (before == 0) {
        state.SkipWithError("allocations are not being counted");
    }
    state.counters["allocations"] = allocations / counted_verdicts;
    for ([[maybe_unused]] auto iteration : state) {
        judge_next();
        drain(temperature);
    }
}

const bool registered = [] {
    for (const Visit& visit :
         {Visit{"allowed", "https://www.", "/auth/callback?state=8f3a1c9", Reason::pattern_matched},
          Visit{"refused_path", "https://www.", "/auth/elsewhere?state=8f3a1c",
                Reason::no_matching_pattern},
          Visit{"refused_domain", "https://www.x", "/auth/callback?state=8f3a1c",
                Reason::domain_not_verified},
          Visit{"allowed_regex", "https://pr-7.preview.", "/cb?state=8f3a1c9",
                Reason::pattern_matched},
          Visit{"refused_regex", "https://qa-7.preview.", "/cb?state=8f3a1c9",
                Reason::regex_mismatch},
          Visit{"allowed_among_grants", "https://www.", "/auth/callback?state=8f3a1c9",
                Reason::pattern_matched, Grants::with},
          Visit{"refused_among_grants", "https://www.x", "/auth/callback?state=8f3a1c",
                Reason::domain_not_verified, Grants::with},
          Visit{"granted_https", "https://login.example.net/", "/cb?state=8f3a", Reason::granted,
                Grants::with},
          Visit{"granted_everyone", "https://tool-07.example.org/mcp/callback?", "",
                Reason::granted, Grants::with},
          Visit{"granted_app", "acmedesk://", "/signed-in?state=8f3a1c9d2e4b", Reason::granted,
                Grants::with},
          Visit{"granted_http", "http://wiki.", ".example:8080/cb?state=8f3a1", Reason::granted,
                Grants::with}}) {
        const std::string name = std::string("verdict/") + visit.name;
        benchmark::RegisterBenchmark((name + "/warm").c_str(), verdict, visit, warm)
            ->Arg(most_customers);
        benchmark::RegisterBenchmark((name + "/cold").c_str(), verdict, visit, cold)
            ->Apply(at_every_size);
    }
    return true;
}();

void patterns_on_one_domain(benchmark::State& state) {
    DomainEntry domain{DomainName(domain_of(0)), OrganizationId("org"), false, {}, {}};
    std::vector<std::string> urls;
    for (std::int64_t index = 0; index < state.range(0); ++index) {
        urls.push_back("https://www." + domain_of(0) + "/app-" + std::to_string(1000 + index) +
                       "/callback");
        domain.patterns.push_back(*parse_pattern(urls.back()));
    }
    TableBuilder builder;
    builder.add_domain(domain);
    const std::string bytes = std::move(builder).finish(1);
    const Snapshot snapshot{*Table::load(bytes), {}};
    Judge judge;
    std::size_t at = 0;
    for ([[maybe_unused]] auto iteration : state) {
        if (judge.verdict(snapshot, "org", urls[at]) != Reason::pattern_matched) {
            state.SkipWithError("wrong verdict");
        }
        at = at + 1 == urls.size() ? 0 : at + 1;
    }
}
BENCHMARK(patterns_on_one_domain)->Arg(3)->Arg(30)->Arg(1000)->Arg(10'000);

/// The yardstick for cold: a chain of dependent loads through a mapping of the snapshot's size.
void cache_miss(benchmark::State& state) {
    static const auto file = [&state] {
        std::string bytes(snapshot_for(state).base.bytes().size(), '\0');
        std::vector<std::size_t> lines(bytes.size() / cache_line_bytes);
        std::iota(lines.begin(), lines.end(), 0);
        std::shuffle(lines.begin() + 1, lines.end(), std::minstd_rand(1));
        for (std::size_t at = 0; at < lines.size(); ++at) {
            write_at(bytes, lines[at] * cache_line_bytes,
                     lines[(at + 1) % lines.size()] * cache_line_bytes);
        }
        auto mapped = map_as_file(bytes);
        benchmark::DoNotOptimize(hash_of(mapped->bytes(), 0));
        return mapped;
    }();
    static std::size_t offset = 0;
    for ([[maybe_unused]] auto iteration : state) {
        offset = read_as<std::size_t>(file->bytes().data() + offset);
        benchmark::DoNotOptimize(offset);
    }
}
BENCHMARK(cache_miss)->Arg(most_customers);

}  // namespace
}  // namespace redirect_guard

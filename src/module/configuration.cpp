#include "module/configuration.h"

#include <algorithm>
#include <span>
#include <stdexcept>

#include "module/status.h"
#include "redirect_guard/ascii.h"
#include "redirect_guard/credential_files.h"

namespace redirect_guard {
namespace {

/// In bytes, and in milliseconds. The sidecar confirms a snapshot once a second.
constexpr std::size_t least_likely_size = 1024;
constexpr ngx_msec_t least_likely_max_stale = 2000;

constexpr std::string_view default_field = "redirect_url";

using Arguments = std::span<ngx_str_t>;

char* const configuration_error = static_cast<char*>(NGX_CONF_ERROR);

void require(bool condition, const char* otherwise) {
    if (!condition) {
        throw std::invalid_argument(otherwise);
    }
}

template <typename Value>
Value require(Result<Value> result) {
    if (!result) {
        throw std::invalid_argument("is invalid: " + result.problem().message);
    }
    return std::move(*result);
}

/// Adapts a function that throws what is wrong with a directive.
template <typename Configuration, void (*apply)(ngx_conf_t*, Configuration&, Arguments)>
char* directive(ngx_conf_t* cf, ngx_command_t* command, void* configuration) noexcept {
    try {
        const Arguments words(static_cast<ngx_str_t*>(cf->args->elts), cf->args->nelts);
        apply(cf, *static_cast<Configuration*>(configuration), words.subspan(1));
        return NGX_CONF_OK;
    } catch (const std::exception& error) {
        ngx_conf_log_error(NGX_LOG_EMERG, cf, 0, "\"%V\" directive %s", &command->name,
                           error.what());
        return configuration_error;
    }
}

ngx_http_complex_value_t* compile(ngx_conf_t* cf, ngx_str_t& text) {
    ngx_http_compile_complex_value_t compilation{};
    compilation.cf = cf;
    compilation.value = &text;
    compilation.complex_value = create<ngx_http_complex_value_t>(cf->pool);
    require(compilation.complex_value != nullptr &&
                ngx_http_compile_complex_value(&compilation) == NGX_OK,
            "has an invalid value");
    return compilation.complex_value;
}

/// As for NGINX's own certificates, a relative path starts at the configuration's folder.
std::string full_path(ngx_conf_t* cf, std::string_view path) {
    ngx_str_t name = borrow(path);
    require(ngx_conf_full_name(cf->cycle, &name, 1) == NGX_OK, "ran out of memory");
    return std::string(view(name));
}

struct RedisParameter {
    std::string_view prefix;
    std::string RedisOptions::*option;
};

constexpr std::array<RedisParameter, 6> redis_parameters{{
    {"password_file=", &RedisOptions::password_file},
    {"ca_file=", &RedisOptions::ca_file},
    {"certificate_file=", &RedisOptions::certificate_file},
    {"key_file=", &RedisOptions::key_file},
    {"sentinel_user=", &RedisOptions::sentinel_user},
    {"sentinel_password_file=", &RedisOptions::sentinel_password_file},
}};

/// A wrong word is not repeated, since it may be a password.
void set_redis_option(ngx_conf_t* cf, RedisOptions& options, std::string_view word) {
    std::string known;
    for (const auto& [prefix, option] : redis_parameters) {
        if (word.starts_with(prefix)) {
            word.remove_prefix(prefix.size());
            require(!word.empty(), "has a parameter with no value");
            require((options.*option).empty(), "has a duplicate parameter");
            options.*option = prefix.ends_with("_file=") ? full_path(cf, word) : std::string(word);
            return;
        }
        known.append(" ").append(prefix);
    }
    throw std::invalid_argument("has an unknown parameter; known are" + known);
}

/// This runs in the master, so the files may be closed to the workers' user.
template <std::optional<RedisAddress> MainConfiguration::*redis>
void set_redis(ngx_conf_t* cf, MainConfiguration& main, Arguments arguments) {
    require(!(main.*redis), "is duplicate");
    RedisAddress address = require(parse_redis_address(view(arguments[0])));
    RedisOptions options;
    for (const ngx_str_t& word : arguments.subspan(1)) {
        set_redis_option(cf, options, view(word));
    }
    main.*redis = require(with_options(std::move(address), options));
}

void add_public_keys(ngx_conf_t* cf, MainConfiguration& main, Arguments arguments) {
    const auto keys = require(read_public_key_file(full_path(cf, view(arguments[0]))));
    main.keys.insert(main.keys.end(), keys.begin(), keys.end());
}

/// As with its own temporary folders, NGINX creates this one and gives it to the workers' user.
void set_cache(ngx_conf_t* cf, MainConfiguration& main, Arguments arguments) {
    require(main.cache == nullptr, "is duplicate");
    require(arguments[0].len > 0, "needs a folder");
    main.cache = static_cast<ngx_path_t*>(ngx_pcalloc(cf->pool, sizeof(ngx_path_t)));
    require(main.cache != nullptr, "ran out of memory");
    main.cache->name = arguments[0];
    main.cache->conf_file = cf->conf_file->file.name.data;
    main.cache->line = cf->conf_file->line;
    require(ngx_conf_full_name(cf->cycle, &main.cache->name, 0) == NGX_OK &&
                ngx_add_path(cf, &main.cache) == NGX_OK,
            "names an unusable folder");
}

void set_flag(ngx_flag_t& flag, Arguments arguments) {
    require(flag == NGX_CONF_UNSET, "is duplicate");
    const std::string_view word = view(arguments[0]);
    require(word == "on" || word == "off", R"(must be "on" or "off")");
    flag = word == "on" ? 1 : 0;
}

void set_feedback(ngx_conf_t* /*cf*/, MainConfiguration& main, Arguments arguments) {
    set_flag(main.feedback, arguments);
}

void set_mode(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(location.mode == Mode::unset, "is duplicate");
    const std::string_view word = view(arguments[0]);
    require(word == "on" || word == "report" || word == "off",
            R"(must be "on", "report" or "off")");
    location.mode = word == "on" ? Mode::on : word == "report" ? Mode::report : Mode::off;
    main_configuration_of(cf).used |= location.mode != Mode::off;
}

template <ngx_http_complex_value_t* LocationConfiguration::*source>
void set_caller(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(location.*source == nullptr, "is duplicate");
    require(location.key == nullptr && location.organization == nullptr,
            R"(conflicts: give only one of "redirect_guard_key" and "redirect_guard_org")");
    location.*source = compile(cf, arguments[0]);
}

Field parse_field(ngx_conf_t* cf, const ngx_str_t& name) {
    Field field = require(Field::parse(view(name)));
    if (const ngx_str_t slip = borrow(field.probable_slip()); slip.len != 0) {
        ngx_conf_log_error(NGX_LOG_WARN, cf, 0, "the field \"%V\" is probably a slip: %V", &name,
                           &slip);
    }
    return field;
}

void set_key_field(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(!location.key_field, "is duplicate");
    const Field field = view(arguments[0]) == "off" ? Field{} : parse_field(cf, arguments[0]);
    require(!field.has_wildcard(), "names one value, and so takes no *, ** or []");
    location.key_field = field;
}

void add_fields(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    std::vector<Field>& fields = location.fields;
    for (const ngx_str_t& name : arguments) {
        std::string written(view(name));
        std::transform(written.begin(), written.end(), written.begin(), ascii::to_lower);
        require(location.field_names.insert(std::move(written)).second, "names a field twice");
        Field field = parse_field(cf, name);
        if (std::none_of(fields.begin(), fields.end(),
                         [&field](const Field& each) { return each.coincides_with(field); })) {
            fields.push_back(std::move(field));
            location.field_labels.push_back(view(name));
        }
    }
    if (fields.size() > max_fields) {
        throw std::invalid_argument("names more than " + std::to_string(max_fields) + " fields");
    }
}

void add_pass_types(ngx_conf_t* /*cf*/, LocationConfiguration& location, Arguments arguments) {
    const bool off = arguments.size() == 1 && view(arguments[0]) == "off";
    require(!location.pass_types || (!off && !location.pass_types->empty()),
            R"(cannot be both "off" and given again)");
    auto& types = location.pass_types ? *location.pass_types : location.pass_types.emplace();
    for (const ngx_str_t& name : arguments.subspan(off ? 1 : 0)) {
        types.push_back(require(PassType::parse(view(name))));
    }
}

void set_intercept_errors(ngx_conf_t* /*cf*/, LocationConfiguration& location,
                          Arguments arguments) {
    set_flag(location.intercept_errors, arguments);
}

/// A wrong unit gives a limit that loads, and refuses everyone.
void warn_of_small_limit(ngx_conf_t* cf, const ngx_str_t& limit, const char* effect) {
    ngx_conf_log_error(NGX_LOG_WARN, cf, 0, "the limit \"%V\" is probably a slip: %s", &limit,
                       effect);
}

void set_max_body(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(location.max_body == NGX_CONF_UNSET_SIZE, "is duplicate");
    const ssize_t size = ngx_parse_size(arguments.data());
    require(size > 0, "has an invalid value: give a size above 0, such as 2m");
    location.max_body = static_cast<std::size_t>(size);
    if (location.max_body < least_likely_size) {
        warn_of_small_limit(cf, arguments[0], "it is in bytes, and any larger body gets 413");
    }
}

void set_max_url(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(location.max_url == NGX_CONF_UNSET_SIZE, "is duplicate");
    const ssize_t size = ngx_parse_size(arguments.data());
    if (size <= 0 || static_cast<std::size_t>(size) > max_url_limit) {
        throw std::invalid_argument("has an invalid value: give a size above 0 and up to " +
                                    std::to_string(max_url_limit / 1024) + "k, such as 8k");
    }
    location.max_url = static_cast<std::size_t>(size);
    if (location.max_url < least_likely_size) {
        warn_of_small_limit(cf, arguments[0], "it is in bytes, and any longer URL gets 400");
    }
}

void set_max_stale(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(location.max_stale == NGX_CONF_UNSET_MSEC, "is duplicate");
    const bool off = view(arguments[0]) == "off";
    const ngx_int_t time = off ? 0 : ngx_parse_time(arguments.data(), 0);
    require(off || time > 0, R"(has an invalid value: give "off" or a time above 0, such as 1h)");
    location.max_stale = static_cast<ngx_msec_t>(time);
    if (!off && location.max_stale < least_likely_max_stale) {
        warn_of_small_limit(cf, arguments[0],
                            "requests get 503 between the confirmations of a healthy sidecar");
    }
}

template <ngx_http_complex_value_t* LocationConfiguration::*setting>
void set_switch(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    require(location.*setting == nullptr, "is duplicate");
    const std::string_view word = view(arguments[0]);
    require(word == "on" || word == "off" || word.starts_with('$'),
            R"(must be "on", "off" or a variable)");
    location.*setting = compile(cf, arguments[0]);
}

void set_status(ngx_conf_t* cf, LocationConfiguration& location, Arguments arguments) {
    const std::string_view word = arguments.empty() ? "json" : view(arguments[0]);
    require(word == "json" || word == "prometheus", R"(must be "json" or "prometheus")");
    location.status_format = word == "json" ? StatusFormat::json : StatusFormat::prometheus;
    auto* core = static_cast<ngx_http_core_loc_conf_t*>(
        ngx_http_conf_get_module_loc_conf(cf, ngx_http_core_module));
    require(core->handler != serve_status, "is duplicate");
    core->handler = serve_status;
    main_configuration_of(cf).used = true;
}

template <auto apply>
ngx_command_t in_http(std::string_view name, ngx_uint_t arguments = NGX_CONF_TAKE1) noexcept {
    return {borrow(name),
            NGX_HTTP_MAIN_CONF | arguments,
            directive<MainConfiguration, apply>,
            NGX_HTTP_MAIN_CONF_OFFSET,
            0,
            nullptr};
}

template <auto apply>
ngx_command_t in_location(std::string_view name, ngx_uint_t flags) noexcept {
    return {borrow(name),
            NGX_HTTP_LOC_CONF | flags,
            directive<LocationConfiguration, apply>,
            NGX_HTTP_LOC_CONF_OFFSET,
            0,
            nullptr};
}

template <auto apply>
ngx_command_t anywhere(std::string_view name, ngx_uint_t arguments = NGX_CONF_TAKE1) noexcept {
    return in_location<apply>(name, NGX_HTTP_MAIN_CONF | NGX_HTTP_SRV_CONF | arguments);
}

void inherit(LocationConfiguration& location, const LocationConfiguration& outer) {
    if (location.mode == Mode::unset) {
        location.mode = outer.mode == Mode::unset ? Mode::off : outer.mode;
    }
    if (location.key == nullptr && location.organization == nullptr) {
        location.key = outer.key;
        location.organization = outer.organization;
    }
    if (!location.key_field) {
        location.key_field = outer.key_field;
    }
    if (!location.pass_types) {
        location.pass_types = outer.pass_types;
    }
    if (location.fields.empty()) {
        const bool given = !outer.fields.empty();
        location.fields = given ? outer.fields : std::vector{require(Field::parse(default_field))};
        location.field_labels = given ? outer.field_labels : std::vector{default_field};
    }
    if (location.loopback == nullptr) {
        location.loopback = outer.loopback;
    }
    if (location.relative == nullptr) {
        location.relative = outer.relative;
    }
    ngx_conf_merge_value(location.intercept_errors, outer.intercept_errors, 0);
    ngx_conf_merge_size_value(location.max_body, outer.max_body, default_max_body_bytes);
    ngx_conf_merge_size_value(location.max_url, outer.max_url, max_url_bytes);
    ngx_conf_merge_msec_value(location.max_stale, outer.max_stale, 0);
}

}  // namespace

ngx_command_t* directives() noexcept {
    static std::array commands{
        in_http<set_redis<&MainConfiguration::redis>>("redirect_guard_redis", NGX_CONF_1MORE),
        in_http<set_feedback>("redirect_guard_feedback"),
        in_http<set_redis<&MainConfiguration::feedback_redis>>("redirect_guard_feedback_redis",
                                                               NGX_CONF_1MORE),
        in_http<add_public_keys>("redirect_guard_public_key"),
        in_http<set_cache>("redirect_guard_cache"),
        anywhere<set_mode>("redirect_guard"),
        anywhere<set_caller<&LocationConfiguration::key>>("redirect_guard_key"),
        anywhere<set_caller<&LocationConfiguration::organization>>("redirect_guard_org"),
        anywhere<set_key_field>("redirect_guard_key_field"),
        anywhere<add_fields>("redirect_guard_field", NGX_CONF_1MORE),
        anywhere<add_pass_types>("redirect_guard_pass_types", NGX_CONF_1MORE),
        anywhere<set_intercept_errors>("redirect_guard_intercept_errors"),
        anywhere<set_max_body>("redirect_guard_max_body"),
        anywhere<set_max_stale>("redirect_guard_max_stale"),
        anywhere<set_max_url>("redirect_guard_max_url"),
        anywhere<set_switch<&LocationConfiguration::loopback>>("redirect_guard_loopback"),
        anywhere<set_switch<&LocationConfiguration::relative>>("redirect_guard_relative"),
        in_location<set_status>("redirect_guard_status", NGX_CONF_NOARGS | NGX_CONF_TAKE1),
        ngx_command_t{},
    };
    return commands.data();
}

char* merge_location(ngx_conf_t* cf, void* parent, void* child) noexcept {
    try {
        auto& location = *static_cast<LocationConfiguration*>(child);
        inherit(location, *static_cast<LocationConfiguration*>(parent));
        require(
            location.mode == Mode::off || location.key != nullptr ||
                location.organization != nullptr || location.key_field_or_null() != nullptr,
            R"("redirect_guard" needs "redirect_guard_key", "redirect_guard_key_field" or "redirect_guard_org" in the same block or an outer one)");
        return NGX_CONF_OK;
    } catch (const std::exception& error) {
        ngx_log_error(NGX_LOG_EMERG, cf->log, 0, "%s", error.what());
        return configuration_error;
    }
}

ngx_int_t check_main_configuration(ngx_conf_t* cf) noexcept {
    const MainConfiguration& main = main_configuration_of(cf);
    if (main.feedback_redis && main.feedback != 1) {
        ngx_log_error(
            NGX_LOG_WARN, cf->log, 0,
            R"("redirect_guard_feedback_redis" does nothing without "redirect_guard_feedback on")");
    }
    if (main.feedback == 1 && !main.used) {
        ngx_log_error(NGX_LOG_WARN, cf->log, 0,
                      R"("redirect_guard_feedback" does nothing while no location has the guard)");
    }
    if (main.used && (!main.redis || main.cache == nullptr)) {
        ngx_log_error(NGX_LOG_EMERG, cf->log, 0, "the guard needs \"%s\" in the http block",
                      main.redis ? "redirect_guard_cache" : "redirect_guard_redis");
        return NGX_ERROR;
    }
    return NGX_OK;
}

}  // namespace redirect_guard

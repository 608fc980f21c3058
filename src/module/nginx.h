#pragma once

extern "C" {
#include <ngx_config.h>
#include <ngx_core.h>
#include <ngx_http.h>

extern __attribute__((visibility("default"))) ngx_module_t ngx_http_redirect_guard_module;
}

#include <new>
#include <string_view>

namespace redirect_guard {

inline std::string_view view(ngx_str_t text) {
    return {reinterpret_cast<const char*>(text.data), text.len};
}

/// NGINX has no constant strings; it does not write to those that it is lent.
inline ngx_str_t borrow(std::string_view text) {
    return {text.size(), reinterpret_cast<u_char*>(const_cast<char*>(text.data()))};
}

inline char* allocate(ngx_pool_t* pool, std::size_t size) {
    void* memory = ngx_pnalloc(pool, size);
    if (memory == nullptr) {
        throw std::bad_alloc();
    }
    return static_cast<char*>(memory);
}

inline std::string_view copy(ngx_pool_t* pool, std::string_view text) {
    char* memory = allocate(pool, text.size());
    return {memory, text.copy(memory, text.size())};
}

template <typename Object>
void destroy(void* object) noexcept {
    static_cast<Object*>(object)->~Object();
}

/// Makes an object that lives as long as the pool, or returns null.
template <typename Object>
Object* create(ngx_pool_t* pool) noexcept {
    ngx_pool_cleanup_t* cleanup = ngx_pool_cleanup_add(pool, sizeof(Object));
    if (cleanup == nullptr) {
        return nullptr;
    }
    cleanup->handler = destroy<Object>;
    return new (cleanup->data) Object;
}

}  // namespace redirect_guard

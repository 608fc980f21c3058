#include "allocations.h"

namespace {
std::size_t count = 0;
}

extern "C" void* __libc_malloc(std::size_t size);

/// Takes the place of glibc's, which `operator new` and PCRE2 both call.
extern "C" __attribute__((visibility("default"))) void* malloc(std::size_t size) noexcept {
    ++count;
    return __libc_malloc(size);
}

std::size_t redirect_guard::allocation_count() {
    return count;
}

#pragma once

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <csignal>
#include <thread>

namespace redirect_guard {

/// A thread inherits worker_cpu_affinity, and would take its time from that very worker. This
/// frees it to run wherever the master may, and stops it from pre-empting others when it wakes.
inline void yield_to_requests() {
    cpu_set_t cores;
    if (sched_getaffinity(getppid(), sizeof cores, &cores) == 0) {
        sched_setaffinity(0, sizeof cores, &cores);
    }
    const sched_param no_priority{};
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &no_priority);
}

/// A thread inherits its maker's mask. NGINX's signals must reach its event loop.
template <typename Function>
std::jthread start_without_signals(const char* name, Function function) {
    struct Blocker {
        Blocker() {
            sigset_t all;
            sigfillset(&all);
            pthread_sigmask(SIG_BLOCK, &all, &before);
        }
        ~Blocker() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
        sigset_t before{};
    } const blocker;
    return std::jthread([name, function](const std::stop_token& token) {
        pthread_setname_np(pthread_self(), name);
        yield_to_requests();
        function(token);
    });
}

}  // namespace redirect_guard

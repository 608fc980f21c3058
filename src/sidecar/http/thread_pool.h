#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

namespace redirect_guard {

/// Runs each task at once, on an idle thread or else a new one. The caller bounds their number.
class ThreadPool {
public:
    static constexpr std::chrono::seconds max_idle_time{30};

    ThreadPool() = default;
    /// Finishes every task first.
    ~ThreadPool();
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;

    /// `task` must not throw. Throws std::system_error if the system grants no more threads.
    void run(std::function<void()> task);

private:
    using Threads = std::list<std::thread>;

    void work(Threads::iterator self);

    std::mutex mutex_;
    std::condition_variable wake_;
    std::deque<std::function<void()>> tasks_;
    Threads threads_;
    /// Threads that have ended for want of work, and are yet to be joined.
    Threads retired_;
    std::size_t idle_ = 0;
    bool stopping_ = false;
};

}  // namespace redirect_guard

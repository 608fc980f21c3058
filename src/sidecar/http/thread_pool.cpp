#include "sidecar/http/thread_pool.h"

#include <utility>

namespace redirect_guard {

ThreadPool::~ThreadPool() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
        threads_.splice(threads_.end(), retired_);
    }
    wake_.notify_all();
    for (std::thread& thread : threads_) {
        thread.join();
    }
}

void ThreadPool::run(std::function<void()> task) {
    const std::lock_guard lock(mutex_);
    for (; !retired_.empty(); retired_.pop_front()) {
        retired_.front().join();
    }
    if (idle_ <= tasks_.size()) {
        Threads added(1);
        added.front() = std::thread(&ThreadPool::work, this, added.begin());
        threads_.splice(threads_.end(), added);
        ++idle_;
    }
    tasks_.push_back(std::move(task));
    wake_.notify_one();
}

void ThreadPool::work(Threads::iterator self) {
    std::unique_lock lock(mutex_);
    while (true) {
        wake_.wait_for(lock, max_idle_time, [this] { return stopping_ || !tasks_.empty(); });
        --idle_;
        if (tasks_.empty()) {
            break;
        }
        std::function<void()> task = std::move(tasks_.front());
        tasks_.pop_front();
        lock.unlock();
        std::exchange(task, nullptr)();
        lock.lock();
        ++idle_;
    }
    if (!stopping_) {
        retired_.splice(retired_.end(), threads_, self);
    }
}

}  // namespace redirect_guard

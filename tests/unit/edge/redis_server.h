#pragma once

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <string>

#include "../sidecar/scratch_folder.h"
#include "redirect_guard/descriptor.h"
#include "redirect_guard/redis_address.h"

namespace redirect_guard {

/// A real Redis on a Unix socket. It ends with this object, or with the test's process.
class RedisServer {
public:
    RedisServer() {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0) {
            throw_errno("create", "a pipe");
        }
        log_ = Descriptor(ends[0]);
        start(Descriptor(ends[1]));
        // Releases differ in the case of the first letter.
        for (std::string log; log.find("eady to accept connections") == std::string::npos;) {
            char next = 0;
            if (read(log_.get(), &next, 1) != 1) {
                throw std::runtime_error("redis-server is missing or did not start: " + log);
            }
            log += next;
        }
    }
    ~RedisServer() {
        kill(pid_, SIGKILL);
        waitpid(pid_, nullptr, 0);
    }

    [[nodiscard]] RedisAddress address() const { return *parse_redis_address("unix:" + socket_); }

private:
    void start(Descriptor output) {
        pid_ = fork();
        if (pid_ < 0) {
            throw_errno("start", "redis-server");
        }
        if (pid_ == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            dup2(output.get(), STDOUT_FILENO);
            execlp("redis-server", "redis-server", "--port", "0", "--unixsocket", socket_.c_str(),
                   "--dir", scratch_.path().c_str(), "--save", "", nullptr);
            _exit(1);
        }
    }

    ScratchFolder scratch_;
    std::string socket_ = scratch_.path() / "redis";
    Descriptor log_;
    pid_t pid_ = -1;
};

}  // namespace redirect_guard

// Preloaded into NGINX, this denies the module its eventfds while the working folder has a file
// named "no-descriptors". Each denial adds a byte to that file.

#include <errno.h>
#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's names are reserved
int eventfd(unsigned count, int flags) {
    // NGINX makes its own with no flags.
    const int file = flags != 0 ? open("no-descriptors", O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (file < 0) {
        return (int)syscall(SYS_eventfd2, count, flags);
    }
    const ssize_t written = write(file, ".", 1);
    close(file);
    errno = written == 1 ? EMFILE : EIO;
    return -1;
}

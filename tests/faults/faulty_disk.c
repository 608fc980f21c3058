// Preloaded into a server, this fails its writes under FAULTY_DISK_FOLDER when the file
// FAULTY_DISK_CONTROL says so. faulty_disk.py is the other side.

#define _GNU_SOURCE
#undef _FORTIFY_SOURCE

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

/// Mapped by the test and by every process of the server, so that they count together.
static struct Control {
    _Atomic int64_t countdown;
    _Atomic int64_t full;
    _Atomic int64_t error;
    _Atomic int64_t failures;
} * control;

/// A copy, since NGINX overwrites its environment with the process's title.
static char folder[PATH_MAX];

__attribute__((constructor)) static void attach(void) {
    const char* control_path = getenv("FAULTY_DISK_CONTROL");
    const char* folder_path = getenv("FAULTY_DISK_FOLDER");
    if (control_path == NULL || folder_path == NULL) {
        return;
    }
    snprintf(folder, sizeof folder, "%s", folder_path);
    const int file = open(control_path, O_RDWR);
    void* shared = mmap(NULL, sizeof *control, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (shared == MAP_FAILED) {
        perror(control_path);
        abort();
    }
    close(file);
    control = shared;
}

static bool is_armed(void) {
    return control != NULL && (control->full != 0 || control->countdown > 0);
}

static bool fails_at(const char* path) {
    const size_t length = strlen(folder);
    if (!is_armed() || strncmp(path, folder, length) != 0 ||
        (path[length] != '/' && path[length] != '\0')) {
        return false;
    }
    const bool full = control->full != 0;
    if (!full && atomic_fetch_sub(&control->countdown, 1) != 1) {
        return false;
    }
    ++control->failures;
    errno = full ? ENOSPC : (int)control->error;
    return true;
}

static bool fails_to_create(const char* path) {
    return is_armed() && access(path, F_OK) != 0 && fails_at(path);
}

/// The server's log is spared, even if it lies in the folder.
static bool fails_on(int file) {
    if (!is_armed() || file <= STDERR_FILENO) {
        return false;
    }
    char link[32];
    char path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) > 0 && fails_at(path);
}

ssize_t write(int file, const void* bytes, size_t size) {
    return fails_on(file) ? -1 : REAL(write)(file, bytes, size);
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
    return fails_on(file) ? -1 : REAL(pwrite)(file, bytes, size, offset);
}

int fsync(int file) {
    return fails_on(file) ? -1 : REAL(fsync)(file);
}

int fdatasync(int file) {
    return fails_on(file) ? -1 : REAL(fdatasync)(file);
}

int rename(const char* from, const char* to) {
    return fails_at(to) ? -1 : REAL(rename)(from, to);
}

int mkdir(const char* path, mode_t mode) {
    return fails_to_create(path) ? -1 : REAL(mkdir)(path, mode);
}

int mkostemp(char* path, int flags) {
    return fails_at(path) ? -1 : REAL(mkostemp)(path, flags);
}

int open(const char* path, int flags, ...) {
    mode_t mode = 0;
    if ((flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE) {
        va_list arguments;
        va_start(arguments, flags);
        mode = va_arg(arguments, mode_t);
        va_end(arguments);
        if (fails_to_create(path)) {
            return -1;
        }
    }
    return REAL(open)(path, flags, mode);
}

// On a 64-bit system these are the same calls.
__typeof__(open64) open64 __attribute__((alias("open")));
__typeof__(pwrite64) pwrite64 __attribute__((alias("pwrite")));

// Preloaded into a server, this looks a name that ends in ".test" up in the file of that name in
// the working folder. If the file is a pipe, the look-up hangs. No name reaches DNS.

#define _GNU_SOURCE

#include <dlfcn.h>
#include <fcntl.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's names are reserved
int getaddrinfo(const char* name, const char* service, const struct addrinfo* hints,
                struct addrinfo** found) {
    char address[NI_MAXHOST] = "";
    const char* suffix = name != NULL ? strrchr(name, '.') : NULL;
    if (suffix != NULL && strcmp(suffix, ".test") == 0) {
        const int file = open(name, O_RDONLY | O_CLOEXEC);
        if (file < 0) {
            return EAI_NONAME;
        }
        const ssize_t size = read(file, address, sizeof address - 1);
        close(file);
        if (size <= 0) {
            return EAI_NONAME;
        }
        name = address;
    }
    struct addrinfo numeric = hints != NULL ? *hints : (struct addrinfo){0};
    numeric.ai_flags |= AI_NUMERICHOST;
    return ((__typeof__(&getaddrinfo))dlsym(RTLD_NEXT, "getaddrinfo"))(name, service, &numeric,
                                                                       found);
}

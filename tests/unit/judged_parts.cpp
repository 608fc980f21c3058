// For each URL on standard input, prints the host, port and path that a verdict judges.

#include <iostream>
#include <string>

#include "redirect_guard/url.h"

int main() {
    using namespace redirect_guard;
    for (std::string line; std::getline(std::cin, line);) {
        Url url;
        if (parse_url(line, Loopback::off, url) == Reason::none) {
            std::cout << url.host << '\t' << url.port << '\t' << url.path;
        }
        std::cout << '\n';
    }
}

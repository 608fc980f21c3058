#include "sidecar/cli/adopt_key.h"

#include <iostream>
#include <stdexcept>

#include "sidecar/config/state.h"
#include "sidecar/store/signer.h"

namespace redirect_guard {

int run_adopt_key(const Config& config) {
    // With a mistyped state_dir, a key made on the spot would silence every sidecar.
    if (const auto file = config.state_dir / "signing-key"; !std::filesystem::exists(file)) {
        throw std::runtime_error("there is no key at " + file.string());
    }
    Store store(config.database, IfMissing::fail);
    std::cout << (replace_signer(store, load_signing_key(config.state_dir).public_key())
                      ? "Adopted the key. A sidecar publishes again once it is started with it.\n"
                      : "The database has this key already.\n");
    return 0;
}

}  // namespace redirect_guard

#include "sidecar/cli/backup.h"

#include <iostream>
#include <stdexcept>

#include "sidecar/cli/output_file.h"
#include "sidecar/database/address.h"
#include "sidecar/store/backups.h"

namespace redirect_guard {

int run_backup(const Config& config, const BackupOptions& options) {
    if (options.file == "-") {
        throw std::runtime_error("a backup cannot go to standard output; name a file");
    }
    write_output_file(config, options.file, options.force,
                      [&](Draft& draft) { back_up_database(config.database, draft.path()); });
    std::cout << "Saved " << std::filesystem::file_size(options.file) << " bytes to "
              << printable(options.file) << ".\n";
    return 0;
}

int run_restore(const Config& config, const RestoreOptions& options) {
    if (!std::filesystem::is_regular_file(options.file)) {
        throw std::runtime_error("there is no file " + options.file);
    }
    const std::int64_t rows =
        restore_database(std::filesystem::absolute(options.file), config.database,
                         options.as_new ? Identity::renewed : Identity::kept);
    std::cout << "Restored " << rows << " rows to " << printable(database_name(config.database))
              << (options.as_new ? ", as a new installation" : "")
              << ". `serve` will publish them.\n";
    return 0;
}

}  // namespace redirect_guard

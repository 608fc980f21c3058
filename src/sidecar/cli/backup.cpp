#include "sidecar/cli/backup.h"

#include <iostream>
#include <stdexcept>

#include "sidecar/cli/output_file.h"
#include "sidecar/store/sqlite_files.h"

namespace redirect_guard {

int run_backup(const Config& config, const BackupOptions& options) {
    const auto database = sqlite_file_in(config.database);
    if (!database) {
        throw std::runtime_error("`backup` copies SQLite databases only");
    }
    if (!std::filesystem::exists(*database)) {
        throw std::runtime_error("there is no database at " + database->string());
    }
    if (options.file == "-") {
        throw std::runtime_error("a backup cannot go to standard output; name a file");
    }
    // No `Store` is opened, so a backup taken before an upgrade keeps the old schema.
    write_output_file(config, options.file, options.force,
                      [&](Draft& draft) { copy_sqlite_database(*database, draft.path()); });
    std::cout << "Saved " << std::filesystem::file_size(options.file) << " bytes to "
              << printable(options.file) << ".\n";
    return 0;
}

}  // namespace redirect_guard

#include "sidecar/cli/export.h"

#include <iostream>
#include <stdexcept>

#include "sidecar/cli/output_file.h"
#include "sidecar/import/exporter.h"

namespace redirect_guard {
namespace {

ExportFormat format_of(const ExportOptions& options) {
    const std::filesystem::path extension = std::filesystem::path(options.file).extension();
    const bool json = options.format.empty()
                          ? extension == ".jsonl" || extension == ".ndjson" || extension == ".json"
                          : options.format == "jsonl";
    return json ? ExportFormat::json_lines : ExportFormat::csv;
}

void print(std::string_view text) {
    if (!(std::cout << text << std::flush)) {
        throw std::runtime_error("cannot write to standard output");
    }
}

}  // namespace

int run_export(const Config& config, const ExportOptions& options) {
    Store store(config.database, IfMissing::fail);
    const ExportManner manner{format_of(options), options.keys, options.owners};
    if (options.file == "-") {
        export_rows(store.read(), manner, print);
        return 0;
    }
    write_output_file(config, options.file, options.force, [&](Draft& draft) {
        export_rows(store.read(), manner, [&](std::string_view text) { draft.write(text); });
    });
    return 0;
}

}  // namespace redirect_guard

#include "sidecar/store/key_lists.h"
#include <bit>
#include <string>

namespace redirect_guard {

void select_by_keys(const Transaction& transaction, std::string_view sql,
                    std::vector<Parameter> keys, const RowVisitor& visit, Parameters others) {
    if (keys.empty()) {
        return;
    }
    // A connection keeps every statement that it prepares, so lists come in few lengths.
    keys.resize(std::bit_ceil(keys.size()), Parameter(keys.back()));
    keys.insert(keys.begin(), others.begin(), others.end());
    std::string places = "$" + std::to_string(others.size() + 1);
    for (std::size_t place = others.size() + 2; place <= keys.size(); ++place) {
        places += ", $" + std::to_string(place);
    }
    constexpr std::string_view marker = "$keys";
    const std::string query = std::string(sql).replace(sql.find(marker), marker.size(), places);
    transaction.connection().run(query, Parameters(keys), visit);
}

}  // namespace redirect_guard

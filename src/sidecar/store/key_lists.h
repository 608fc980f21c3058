#pragma once

#include <string_view>
#include <vector>
#include "sidecar/store/store.h"

namespace redirect_guard {

/// Runs one query for many keys, which take the place of `$keys` in `... IN ($keys)`. With no
/// keys it runs nothing. They must be no more than some hundreds. `others` are `$1` and on.
void select_by_keys(const Transaction& transaction, std::string_view sql,
                    std::vector<Parameter> keys, const RowVisitor& visit, Parameters others = {});

}  // namespace redirect_guard

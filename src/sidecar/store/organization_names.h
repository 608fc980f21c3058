#pragma once

#include <string>

#include "redirect_guard/names.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

void rename_organization(WriteTransaction& transaction, const OrganizationId& id,
                         const std::string& name);

}  // namespace redirect_guard

#include "sidecar/store/organization_names.h"

namespace redirect_guard {

void rename_organization(WriteTransaction& transaction, const OrganizationId& id,
                         const std::string& name) {
    transaction.execute("UPDATE organizations SET name = $2 WHERE id = $1", {id, name});
}

}  // namespace redirect_guard

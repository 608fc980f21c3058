#include "sidecar/store/labels.h"

#include <iterator>
#include <sstream>

#include "sidecar/store/settings.h"

namespace redirect_guard {
namespace {

constexpr std::string_view labels_setting = "labels";
/// Each may cost a look-up for a domain whose own label is not known.
constexpr std::size_t max_remembered_labels = 4;

}  // namespace

std::vector<std::string> select_labels(const Transaction& transaction) {
    std::istringstream words(find_setting(transaction, labels_setting).value_or(""));
    return {std::istream_iterator<std::string>(words), std::istream_iterator<std::string>()};
}

void note_label(WriteTransaction& transaction, const std::string& label) {
    std::string words = label;
    std::size_t count = 1;
    for (const std::string& earlier : select_labels(transaction)) {
        if (earlier != label && count++ < max_remembered_labels) {
            words += ' ' + earlier;
        }
    }
    save_setting(transaction, labels_setting, words);
}

std::vector<std::pair<std::string, std::int64_t>> count_other_labels(const Transaction& transaction,
                                                                     const std::string& label) {
    return transaction.all(
        "SELECT label, COUNT(*) FROM domains WHERE status = 'active' AND label <> $1 "
        "GROUP BY label ORDER BY label",
        {label}, [](const Row& row) { return std::pair(row.copy(0), row.number(1)); });
}

}  // namespace redirect_guard

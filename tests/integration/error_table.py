"""The admin API's errors as the source lists them, each as a status, a code and a reason."""

import re

from stack.paths import PROJECT

TABLE = PROJECT / "src/sidecar/base/errors.h"
ROW = r'"([A-Z_]+)",\s*(\d{3}),((?:\s*"[a-z0-9_ ]+")+)'
ERRORS = {
    (int(status), code, reason)
    for code, status, reasons in re.findall(ROW, TABLE.read_text())
    for reason in re.sub(r'"\s*"', "", reasons).strip().strip('"').split()
}

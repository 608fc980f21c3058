"""Runs a test program with TEST_POSTGRES naming a cluster that lasts as long as the program."""

import os
import subprocess
import sys

from stack import Stack
from stack.postgres import Postgres

if __name__ == "__main__":
    with Stack() as stack:
        environment = os.environ | {"TEST_POSTGRES": stack.add(Postgres).superuser_url}
        status = subprocess.call(sys.argv[1:], env=environment)
    sys.exit(status)

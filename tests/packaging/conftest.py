import pytest

pytest.register_assert_rewrite("products")

from products import run  # noqa: E402
from stack.paths import BUILD, PROJECT, SANITIZER_RUNTIME  # noqa: E402


def pytest_itemcollected(item):
    """These tests build the product, and some install a whole system."""
    item.add_marker(pytest.mark.timeout(2 * 3600))


@pytest.fixture(autouse=True, scope="module")
def release_build():
    if SANITIZER_RUNTIME:
        pytest.skip("a build with sanitizers is not one to install")


@pytest.fixture(scope="module")
def packages():
    """The files that scripts/package leaves, by package name."""
    run(PROJECT / "scripts" / "package")
    return {file.name.partition("_")[0]: file for file in (BUILD / "packages").iterdir()}

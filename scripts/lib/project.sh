# shellcheck shell=bash
# Sourced first by every script: moves to the top of the project, and says how to build it.
#   BUILD_DIR  the build folder (default: build)
#   JOBS       how many cores to keep busy (default: all)

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
export BUILD_DIR=${BUILD_DIR:-build}
export JOBS=${JOBS:-$(nproc)}
# Debian's Python packages belong to this interpreter, whichever comes first in PATH.
export PYTHON=/usr/bin/python3

# shellcheck source=scripts/lib/packages.sh
source scripts/lib/packages.sh

# configure [OPTION...]: turns CMake options on. They stay on, so all scripts share one folder.
configure() {
    local option missing=()
    for option in "$@"; do
        grep -qsx "$option:BOOL=ON" "$BUILD_DIR/CMakeCache.txt" || missing+=("-D$option=ON")
    done
    [[ -f $BUILD_DIR/CMakeCache.txt ]] || missing+=(-DREDIRECT_GUARD_UNITY=ON)
    if [[ ! -f $BUILD_DIR/build.ninja || ${#missing[@]} -gt 0 ]]; then
        cmake -S . -B "$BUILD_DIR" -G Ninja "${missing[@]}"
    fi
}

# use_sanitizer KIND FOLDER [CMAKE_ARGUMENT...]: goes on in a build folder of that sanitizer's own.
use_sanitizer() {
    BUILD_DIR=$2
    if [[ ! -f $BUILD_DIR/build.ninja ]]; then
        cmake -S . -B "$BUILD_DIR" -G Ninja -DREDIRECT_GUARD_UNITY=ON \
            "-DREDIRECT_GUARD_SANITIZE=$1" "${@:3}"
    fi
    # Debian 12's sanitizers cannot start where a newer kernel scatters memory more widely.
    if setarch --addr-no-randomize true 2>/dev/null; then
        FIXED_ADDRESSES=(setarch --addr-no-randomize)
    fi
}
export FIXED_ADDRESSES=()

# build TARGET...
build() {
    cmake --build "$BUILD_DIR" --parallel "$JOBS" --target "$@"
}

# The module and the sidecar, as file names, which Ninja takes as targets.
export PRODUCT=(ngx_http_redirect_guard_module.so bin/redirect-guard)

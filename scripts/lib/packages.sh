# shellcheck shell=bash
# Installs groups of scripts/packages.txt, and the packages of package-lock.json.

# packages_of GROUP...
packages_of() {
    awk -v groups=" $* " '
        /^\[/ { wanted = index(groups, " " substr($1, 2, length($1) - 2) " "); next }
        wanted && /^[a-z0-9]/ { print $1 }' scripts/packages.txt
}

# missing_packages GROUP...
missing_packages() {
    # shellcheck disable=SC2016  # dpkg-query expands these
    local format='${db:Status-Status} ${Package}\n'
    comm -23 <(packages_of "$@" | sort -u) \
        <(dpkg-query --show --showformat "$format" | sed -n 's/^installed //p' | sort -u)
}

# install_packages GROUP...: does nothing, and needs no rights, when all are there.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: install the likes of these yourself: $(packages_of "$@" | xargs)" >&2
        return
    fi
    local missing as_root=()
    mapfile -t missing < <(missing_packages "$@")
    if [[ ${#missing[@]} -eq 0 ]]; then
        return
    fi
    echo "Installing with apt-get, starting no service: ${missing[*]}"
    if [[ $EUID -ne 0 ]]; then
        if ! command -v sudo >/dev/null; then
            echo "That needs root, and sudo is not installed." >&2
            return 1
        fi
        as_root=(sudo)
    fi
    "${as_root[@]}" scripts/lib/install-quietly "${missing[@]}"
}

# install_node_modules: does nothing when node_modules came from today's lock.
install_node_modules() {
    local installed=node_modules/.installed-lock
    if cmp --silent package-lock.json "$installed"; then
        return
    fi
    command -v npm >/dev/null || install_packages npm
    npm ci --include=dev
    cp package-lock.json "$installed"
}

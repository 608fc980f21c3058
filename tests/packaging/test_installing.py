"""What CMake installs, and that the sample config and the man page keep up with the sidecar."""

import re
import tomllib

from products import MODULE_FILE, NGINX_SYMBOLS, VERSION, exported_symbols, needed_libraries, run
from stack.paths import BUILD, MODULE, PROJECT, SIDECAR

SAMPLE = (PROJECT / "packaging" / "config.toml").read_text()
MODULE_LIBRARIES = {"crypto", "hiredis", "idn2", "pcre2-8", "simdjson", "ssl"}
RUNTIME_LIBRARIES = {"c", "gcc_s", "m", "stdc++"}


def real_defaults():
    """From the sidecar's table of keys. A key with no default has ""."""
    source = (PROJECT / "src/sidecar/config/keys.cpp").read_text()
    constants = dict(re.findall(r'string_view (\w+) =\s+"(.*)";', source))
    rows = re.findall(r'key<[^>]+>\(\s*"([\w.]+)",\s+(?:"(.*?)"|(\w+)),', source)
    assert len(rows) == source.count(" key<")
    return {key: constants.get(constant, text) for key, text, constant in rows}


def uncommented(sample):
    return re.sub(r"^#(?=\w)", "", sample, flags=re.MULTILINE)


def as_variables_would_give(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from as_variables_would_give(value, f"{key}.")
        elif isinstance(value, list):
            yield prefix + key, ", ".join(value)
        else:
            yield prefix + key, str(value).lower() if isinstance(value, bool) else str(value)


def test_the_sample_config_shows_every_key_with_its_default():
    shown = re.sub(r'= ".*" # example', '= ""', uncommented(SAMPLE))
    assert dict(as_variables_would_give(tomllib.loads(shown))) == real_defaults()


def test_the_sidecar_accepts_the_sample_with_its_defaults_uncommented(tmp_path):
    config = tmp_path / "config.toml"
    config.write_text(uncommented(re.sub(r".* # example\n", "", SAMPLE)))
    rows = "organization_id,domain\nacme,acme.co\n"
    elsewhere = {"REDIRECT_GUARD_STATE_DIR": tmp_path}
    run(SIDECAR, "import", "--config", config, "-", input=rows, env=elsewhere)
    assert (tmp_path / "guard.db").exists()


def test_the_man_page_has_every_command_and_option():
    page = (PROJECT / "packaging" / "redirect-guard.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w\S+)  ", run(SIDECAR, "--help"), re.MULTILINE)
    assert "serve" in commands
    entries = dict(re.findall(r"\.TP\n(?:\.B |\\fB)([\w-]+(?: [a-z]+)?)(.*)", page))
    for command in commands:
        listing = run(SIDECAR, command, "--help").partition("Subcommands:")[2]
        group = re.findall(r"^  (\w+)  ", listing, re.MULTILINE)
        for words in [f"{command} {each}" for each in group] or [command]:
            options = set(re.findall(r"--[\w-]+", run(SIDECAR, *words.split(), "--help")))
            assert set(re.findall(r"--[\w-]+", entries[words])) == options - {"--help", "--config"}


def test_cmake_installs_both_parts_under_the_prefix(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert {str(file.relative_to(tmp_path)) for file in tmp_path.rglob("*") if file.is_file()} == {
        "bin/redirect-guard",
        f"lib/nginx/modules/{MODULE_FILE}",
        "share/man/man1/redirect-guard.1",
        "share/redirect-guard/config.toml",
    }
    assert run(tmp_path / "bin/redirect-guard", "--version") == f"redirect-guard {VERSION}\n"


def test_the_module_exports_only_what_nginx_looks_for():
    assert exported_symbols(MODULE) == NGINX_SYMBOLS


def test_the_module_loads_none_of_the_sidecars_libraries():
    assert needed_libraries(MODULE) - RUNTIME_LIBRARIES == MODULE_LIBRARIES


def test_the_module_alone_looks_for_none_of_the_sidecars_libraries(tmp_path):
    wanted = (PROJECT / "src/sidecar/CMakeLists.txt").read_text()
    absent = re.findall(r"find_package\((\w+)", wanted)
    assert absent
    output = run(
        *("cmake", "-S", PROJECT, "-B", tmp_path, "-G", "Ninja", "-DREDIRECT_GUARD_SIDECAR=OFF"),
        f"-DNGINX_INCLUDE_DIRS={BUILD}/nginx/objs",
        *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in absent),
    )
    asked = set(re.findall(r"Checking for module '(.+)'", output))
    assert asked == {"hiredis", "libidn2", "libpcre2-8", "libxxhash"}

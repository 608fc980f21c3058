# Most of a small file's compile time goes to the standard library's headers, so those are parsed
# once. scripts/lint reads the files without them, and so still finds an include that is missing.
set(standard_headers
    <algorithm> <array> <atomic> <charconv> <chrono> <condition_variable> <filesystem> <functional>
    <future> <map> <memory> <mutex> <optional> <set> <span> <sstream> <stdexcept> <string>
    <string_view> <thread> <utility> <variant> <vector>)

# add_precompiled(NAME HEADER...)
#
# Makes a target of parsed headers, for `use_precompiled`.
function(add_precompiled name)
    file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
    add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    target_precompile_headers(${name} PRIVATE ${ARGN})
endfunction()

# use_precompiled(TARGET NAME)
#
# Both must be optimised alike. If the compiler finds that they differ, it warns and parses again.
function(use_precompiled target name)
    if(CMAKE_DISABLE_PRECOMPILE_HEADERS)
        return()
    endif()
    target_precompile_headers(${target} REUSE_FROM ${name})
    # A program would have -fPIE, which counts as a difference.
    target_compile_options(${target} PRIVATE -fPIC -Wno-error=invalid-pch)
endfunction()

add_precompiled(standard_library ${standard_headers})

# add_fuzzer(NAME LIBRARY...) makes fuzz_NAME of NAME.cpp.
function(add_fuzzer name)
    add_executable(fuzz_${name} ${name}.cpp)
    target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
    target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
    # Anywhere else the fuzzers are only compiled, so that clang-tidy has their flags.
    if(REDIRECT_GUARD_SANITIZE STREQUAL "fuzzer")
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        set_target_properties(fuzz_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
    endif()
endfunction()

add_fuzzer(url verdict)
add_fuzzer(pattern verdict)
add_fuzzer(form verdict)
add_fuzzer(json verdict)
add_fuzzer(multipart verdict)
add_fuzzer(upload verdict)
add_fuzzer(snapshot verdict)

if(REDIRECT_GUARD_SIDECAR)
    add_fuzzer(import import config)
endif()

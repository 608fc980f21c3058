find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

add_precompiled(test_libraries ${standard_headers} <gmock/gmock.h> <gtest/gtest.h> <rapidcheck.h>)
# Tests take longer to optimise than to run.
target_compile_options(test_libraries PUBLIC -O0)
target_link_libraries(test_libraries PUBLIC GTest::gmock GTest::gtest_main rapidcheck)

function(add_unit_tests name folder)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(${name} ${sources})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
    use_precompiled(${name} test_libraries)
    use_unity(${name})
    target_link_libraries(${name} PRIVATE test_libraries ${ARGN})
    add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

add_executable(judged_parts judged_parts.cpp)
target_link_libraries(judged_parts PRIVATE url)

add_unit_tests(edge_tests edge verdict channel)
if(REDIRECT_GUARD_SIDECAR)
    add_unit_tests(sidecar_tests sidecar sidecar)
    # Debian's Python packages belong to Debian's Python.
    add_test(NAME sidecar_tests_on_postgres WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND /usr/bin/python3 -m tests.unit.on_postgres $<TARGET_FILE:sidecar_tests>
                     --gtest_brief=1)
endif()

# Seconds for one whole program. It ends a hang, and leaves room for sanitizers on busy cores.
get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES TIMEOUT 1800)

find_package(benchmark REQUIRED)
find_package(CURL REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS micro/*.cpp)
add_executable(micro_benchmarks ${sources})
target_include_directories(micro_benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_options(micro_benchmarks PRIVATE -Wall -Wextra -Werror)
target_link_libraries(micro_benchmarks PRIVATE verdict channel CURL::libcurl benchmark::benchmark_main)

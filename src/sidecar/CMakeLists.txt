find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(CURL REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 3.35 REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(ldns REQUIRED IMPORTED_TARGET ldns)
pkg_check_modules(pq REQUIRED IMPORTED_TARGET libpq)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
pkg_check_modules(psl REQUIRED IMPORTED_TARGET libpsl)

add_folder(base base PUBLIC CURL::libcurl snapshot
           PRIVATE Boost::headers nlohmann_json::nlohmann_json OpenSSL::Crypto
                   PkgConfig::prometheus spdlog::spdlog)
add_folder(files files PRIVATE base)
add_folder(config config PUBLIC base channel PRIVATE files tomlplusplus::tomlplusplus)
add_folder(http http PUBLIC base Threads::Threads PRIVATE Boost::headers)
add_folder(database database PUBLIC base Threads::Threads
           PRIVATE PkgConfig::pq SQLite::SQLite3)
add_folder(store store PUBLIC database verdict)
add_folder(operations operations PUBLIC store)
add_folder(rollout rollout PUBLIC operations)
add_folder(accounts accounts PUBLIC operations PRIVATE OpenSSL::Crypto)
add_folder(domains domains PUBLIC accounts PRIVATE PkgConfig::idn2)
add_folder(schedule schedule PUBLIC domains)
add_folder(feedback feedback PUBLIC domains channel PRIVATE simdjson::simdjson)
add_folder(dns dns PUBLIC config operations PRIVATE files PkgConfig::ldns)
add_folder(suffixes suffixes PUBLIC config operations PRIVATE domains files
           PkgConfig::idn2 PkgConfig::psl)
add_folder(import import PUBLIC domains PRIVATE config csv files simdjson::simdjson)
add_folder(notify notify PUBLIC config operations PRIVATE files)
add_folder(api api PUBLIC accounts http PRIVATE feedback nlohmann_json::nlohmann_json)

add_library(capabilities INTERFACE)
target_link_libraries(capabilities INTERFACE api domains)
file(GLOB capability_names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/capabilities
     capabilities/*/routes.cpp)
list(TRANSFORM capability_names REPLACE "/.*" "")
foreach(name IN LISTS capability_names)
    add_folder(${name} capabilities/${name} PUBLIC capabilities)
endforeach()

add_folder(console console PUBLIC api)
add_folder(routes routes PUBLIC capabilities channel feedback
           PRIVATE config console import notify rollout)

# The console's files go into one generated source, which is all that a change to them rebuilds.
set(asset_folder ${CMAKE_CURRENT_SOURCE_DIR}/console/assets)
set(embedder ${PROJECT_SOURCE_DIR}/cmake/embed_assets.cmake)
file(GLOB_RECURSE assets CONFIGURE_DEPENDS RELATIVE ${asset_folder}
     ${asset_folder}/*.html ${asset_folder}/*.js ${asset_folder}/*.css ${asset_folder}/*.svg)
list(JOIN assets "," asset_names)
list(TRANSFORM assets PREPEND ${asset_folder}/)
add_custom_command(OUTPUT console_assets.cpp DEPENDS ${assets} ${embedder} VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DFOLDER=${asset_folder} -DNAMES=${asset_names}
                           -DOUTPUT=console_assets.cpp -P ${embedder})
target_sources(console PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/console_assets.cpp)

add_library(sidecar INTERFACE)
target_include_directories(sidecar INTERFACE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(sidecar INTERFACE ${capability_names} console dns import notify routes
                      rollout schedule suffixes)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(redirect-guard ${commands})
target_compile_options(redirect-guard PRIVATE -Wall -Wextra -Werror)
target_compile_definitions(redirect-guard PRIVATE REDIRECT_GUARD_VERSION="${PROJECT_VERSION}")
use_precompiled(redirect-guard standard_library)
use_unity(redirect-guard)
target_link_libraries(redirect-guard PRIVATE sidecar CLI11::CLI11 nlohmann_json::nlohmann_json)

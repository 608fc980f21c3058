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

add_folder(log log PRIVATE Boost::headers spdlog::spdlog)
add_folder(metrics metrics PRIVATE PkgConfig::prometheus)
add_folder(config config PUBLIC channel log
           PRIVATE CURL::libcurl OpenSSL::Crypto tomlplusplus::tomlplusplus)
add_folder(transfer transfer PUBLIC CURL::libcurl PRIVATE config)
add_folder(http http PUBLIC Threads::Threads PRIVATE Boost::headers log url)
add_folder(store store PUBLIC verdict Threads::Threads
           PRIVATE OpenSSL::Crypto PkgConfig::pq SQLite::SQLite3)
add_folder(json json PUBLIC store PRIVATE nlohmann_json::nlohmann_json)
add_folder(domains domains PUBLIC json metrics store)
add_folder(schedule schedule PUBLIC domains PRIVATE log metrics)
add_folder(dns dns PUBLIC config domains PRIVATE PkgConfig::ldns transfer)
add_folder(suffixes suffixes PUBLIC domains PRIVATE config PkgConfig::idn2 PkgConfig::psl transfer)
add_folder(import import PUBLIC domains PRIVATE config csv log simdjson::simdjson)
add_folder(notify notify PUBLIC config store PRIVATE metrics OpenSSL::Crypto transfer)
add_folder(api api PUBLIC domains http
           PRIVATE config log nlohmann_json::nlohmann_json OpenSSL::Crypto)

# A capability's queries serve the domain rules too. The rest of it stands on top of them.
file(GLOB capability_queries CONFIGURE_DEPENDS capabilities/*/queries.cpp)
file(GLOB capability_sources CONFIGURE_DEPENDS capabilities/*/*.cpp)
list(REMOVE_ITEM capability_sources ${capability_queries})
target_sources(domains PRIVATE ${capability_queries})
target_sources(api PRIVATE ${capability_sources})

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
file(GLOB console_sources CONFIGURE_DEPENDS console/*.cpp)
target_sources(api PRIVATE ${console_sources} ${CMAKE_CURRENT_BINARY_DIR}/console_assets.cpp)

add_library(sidecar INTERFACE)
target_include_directories(sidecar INTERFACE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(sidecar INTERFACE api config dns domains http import log notify schedule
                      store suffixes)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(redirect-guard ${commands})
target_compile_options(redirect-guard PRIVATE -Wall -Wextra -Werror)
target_compile_definitions(redirect-guard PRIVATE REDIRECT_GUARD_VERSION="${PROJECT_VERSION}")
target_link_libraries(redirect-guard PRIVATE sidecar CLI11::CLI11 nlohmann_json::nlohmann_json)

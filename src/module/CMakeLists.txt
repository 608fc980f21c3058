# NGINX's headers depend on how it was configured. `config` passes those of the tree that is being
# built; otherwise a copy of Debian's nginx-dev is configured as the packaged nginx was.
set(NGINX_SOURCE_DIR /usr/share/nginx/src CACHE PATH "Debian's nginx-dev tree")
set(NGINX_INCLUDE_DIRS "" CACHE STRING "The include folders of a configured NGINX tree")

# An exiting worker unloads its modules, perhaps while a thread is still stuck in getaddrinfo.
set(link_options -Wl,-z,nodelete -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# A reload may bring a second file of the module beside the first. Each must use its own symbols.
list(APPEND link_options -Wl,-Bsymbolic)

if(NGINX_INCLUDE_DIRS)
    set(nginx_includes ${NGINX_INCLUDE_DIRS})
    include(${PROJECT_SOURCE_DIR}/cmake/nginx_link.cmake)
    describe_link_to_nginx("${link_options}")
else()
    include(${PROJECT_SOURCE_DIR}/cmake/debian_nginx.cmake)
    configure_debian_nginx(${NGINX_SOURCE_DIR} ${PROJECT_BINARY_DIR}/nginx nginx_includes)
endif()

add_folder(module . PRIVATE verdict channel)
keep_files_apart(module)
# A request runs through most of these small files once, with cold caches, so they are optimised
# as one: see guard_request. Fat objects still link where NGINX is built with another compiler.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT REDIRECT_GUARD_SANITIZE)
    target_compile_options(module PRIVATE $<$<CONFIG:Release>:-flto=auto -ffat-lto-objects>)
endif()
target_include_directories(module SYSTEM PRIVATE ${nginx_includes})

add_library(ngx_http_redirect_guard_module MODULE modules.c)
target_include_directories(ngx_http_redirect_guard_module SYSTEM PRIVATE ${nginx_includes})
target_link_libraries(ngx_http_redirect_guard_module PRIVATE module)
target_link_options(ngx_http_redirect_guard_module PRIVATE ${link_options})
set_target_properties(ngx_http_redirect_guard_module PROPERTIES
                      C_VISIBILITY_PRESET default PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

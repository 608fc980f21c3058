# add_folder(NAME FOLDER [PUBLIC targets...] [PRIVATE targets...])
#
# Makes a static library of the sources in FOLDER, which links only what is listed.
function(add_folder name folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_library(${name} STATIC ${sources})
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/include
                               PRIVATE ${PROJECT_SOURCE_DIR}/src)
    target_compile_options(${name} PRIVATE -Wall -Wextra -Werror)
    target_compile_definitions(${name} PRIVATE REDIRECT_GUARD_VERSION="${PROJECT_VERSION}")
    use_precompiled(${name} standard_library)
    use_unity(${name})
    target_link_libraries(${name} ${ARGN})
endfunction()

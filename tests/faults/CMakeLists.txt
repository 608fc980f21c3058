# Each is preloaded into programs that may have no sanitizer's runtime.
foreach(library faulty_disk no_descriptors scripted_names)
    add_library(${library} MODULE ${library}.c)
    target_compile_options(${library} PRIVATE -Wall -Wextra -Werror -fno-sanitize=all)
    target_link_options(${library} PRIVATE -fno-sanitize=all)
    target_link_libraries(${library} PRIVATE ${CMAKE_DL_LIBS})
    set_target_properties(${library} PROPERTIES C_VISIBILITY_PRESET default PREFIX ""
                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endforeach()

add_library(faulty_disk MODULE faulty_disk.c)
# It is preloaded into programs that may have no sanitizer's runtime.
target_compile_options(faulty_disk PRIVATE -Wall -Wextra -Werror -fno-sanitize=all)
target_link_options(faulty_disk PRIVATE -fno-sanitize=all)
target_link_libraries(faulty_disk PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(faulty_disk PROPERTIES
                      C_VISIBILITY_PRESET default PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

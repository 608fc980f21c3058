option(REDIRECT_GUARD_UNITY "Compile several files of a folder as one unit" OFF)

# use_unity(TARGET)
#
# The files of a folder instantiate much the same templates, and a unit does that once for them
# all. A big folder makes several units, so that no core waits long for the last.
function(use_unity target)
    set_target_properties(${target} PROPERTIES
                          UNITY_BUILD ${REDIRECT_GUARD_UNITY} UNITY_BUILD_BATCH_SIZE 12)
    if(REDIRECT_GUARD_UNITY AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
        # GCC takes an included source for a header, whose types many units would share.
        target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
    endif()
endfunction()

# keep_files_apart(TARGET...)
#
# For code that a request runs. What is inlined there is measured, and units would change it.
function(keep_files_apart)
    if(NOT REDIRECT_GUARD_SANITIZE)
        set_target_properties(${ARGN} PROPERTIES UNITY_BUILD OFF)
    endif()
endfunction()

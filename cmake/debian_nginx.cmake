# Configures a copy of nginx-dev in WORK with the flags of Debian's nginx, so that a module built
# against it loads there. Sets RESULT to its include folders.
function(configure_debian_nginx source work result)
    if(NOT EXISTS ${source}/conf_flags)
        message(FATAL_ERROR "${source} has no conf_flags: install nginx-dev")
    endif()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source}/conf_flags)
    if(${source}/conf_flags IS_NEWER_THAN ${work}/objs/Makefile)
        message(STATUS "Configuring NGINX's headers")
        file(REMOVE_RECURSE ${work})
        file(COPY ${source}/ DESTINATION ${work})
        execute_process(COMMAND bash -c [[. ./conf_flags && ./configure "${NGX_CONF_FLAGS[@]}"]]
                        WORKING_DIRECTORY ${work} OUTPUT_FILE ${work}/configure.log
                        COMMAND_ERROR_IS_FATAL ANY)
    endif()
    set(folders objs src/core src/event src/event/modules src/os/unix
        src/http src/http/modules src/http/v2)
    list(TRANSFORM folders PREPEND ${work}/)
    set(${result} ${folders} PARENT_SCOPE)
endfunction()

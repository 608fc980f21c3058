# Tells `config` what NGINX's own Makefile must link to get the module: libraries.txt in any case,
# and the OPTIONS in dynamic-options.txt for a module that is loaded.
function(describe_link_to_nginx options)
    # Each archive comes before those that it calls.
    set(archives module verdict channel snapshot url)
    list(TRANSFORM archives REPLACE ".+" "$<TARGET_FILE:\\0>")
    set(libraries ${archives} $<TARGET_LINKER_FILE:simdjson::simdjson> ${hiredis_LINK_LIBRARIES}
        ${idn2_LINK_LIBRARIES} ${pcre2_LINK_LIBRARIES} ${OPENSSL_LIBRARIES} -lstdc++ -lm -pthread)
    list(JOIN libraries " " libraries)
    list(JOIN options " " options)
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/libraries.txt CONTENT "${libraries}\n")
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/dynamic-options.txt CONTENT "${options}\n")
endfunction()

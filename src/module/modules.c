/* What load_module looks for. NGINX's own build generates this file; CMake's does not. */

#include <ngx_config.h>
#include <ngx_core.h>

extern ngx_module_t ngx_http_redirect_guard_module;

ngx_module_t* ngx_modules[] = {&ngx_http_redirect_guard_module, NULL};
char* ngx_module_names[] = {"ngx_http_redirect_guard_module", NULL};
char* ngx_module_order[] = {NULL};

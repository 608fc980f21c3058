# shellcheck shell=sh
# NGINX's configure reads this once it has written its Makefile, which `config` is too early for.
# shellcheck disable=SC2154  # set by config

cat >>"$NGX_MAKEFILE" <<END

$redirect_guard_linked: redirect-guard-libraries

.PHONY: redirect-guard-libraries
redirect-guard-libraries:
	+cmake --build $redirect_guard_build --target module

END

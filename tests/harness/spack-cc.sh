#!/bin/sh
# Acts as Spack's compiler wrapper does: the target goes before the caller's flags and the
# package's cflags after them, but neither when it only preprocesses.
printf '%s\n' "$*" >>"$WRAPPER_LOG"
for argument; do
	[ "$argument" != -E ] || exec "$SPACK_CC" "$@"
done
# shellcheck disable=SC2086 # each holds several flags
exec "$SPACK_CC" $SPACK_TARGET_ARGS_CC "$@" $SPACK_CFLAGS

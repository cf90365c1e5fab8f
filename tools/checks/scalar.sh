# The tests on the branch without vectors, which MSVC takes
#
# Needs clang, which can hide that it knows GNU C and SSE2, as MSVC's macros would.
needs clang
flags=(-fgnuc-version=0 -U__SSE2__)
clang "${flags[@]}" -DBJQMC_PATH -E -dM bjqmc/_core/paths.h | grep -x '#define WIDTH 1'

# MSVC has none of these extensions.
flags+=('-Werror='{vla,gnu,pointer-arith,zero-length-array})
CC=clang CFLAGS=${flags[*]} environment "$OLDEST" ".[test]" -Csetup-args=-Ddispatch=false
"$bin/python" -m pytest -q "$@"

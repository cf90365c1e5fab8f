# The tests on the branch without vectors, which MSVC takes
#
# Needs clang, which can hide that it knows GNU C and SSE2, as MSVC's macros would.
needs clang

# MSVC has none of these extensions.
refused="-Werror=vla -Werror=gnu -Werror=pointer-arith -Werror=zero-length-array"
CC=clang CFLAGS="-fgnuc-version=0 -U__SSE2__ $refused" environment "$OLDEST" ".[test]" \
    -Csetup-args=-Ddispatch=false
"$bin/python" -m pytest -q "$@"

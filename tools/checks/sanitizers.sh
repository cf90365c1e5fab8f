# The tests with bounds checks, AddressSanitizer and UBSan
CC=gcc CFLAGS="-g -O1 -fno-sanitize-recover=all" environment "$OLDEST" ".[test]" \
    -Csetup-args=-Dboundscheck=true -Csetup-args=-Db_sanitize=address,undefined

# CPython leaks by design. ASan needs the C++ runtime loaded when it starts.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)" \
    ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
    "$bin/python" -m pytest -q --capture=sys "$@"

# The tests on the newest dependencies, with clang
needs clang
CC=clang environment "$NEWEST" ".[test]"
"$bin/python" -V
uv pip freeze --quiet --python "$bin/python" | grep -E '^(numpy|scipy)='
"$bin/python" -m pytest -q "$@"

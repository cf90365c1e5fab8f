# The tests on the oldest dependencies with gcc, and on the newest with clang
#
# Needs clang. OLDEST and NEWEST name the interpreters.
needs clang

run() {
    echo "==" "$("$bin/python" -V)" "$(uv pip freeze -q --python "$bin/python" | xargs)"
    "$bin/python" -m pytest -q "$@"
}

# These are the lower bounds in pyproject.toml.
environment "$OLDEST" --resolution lowest-direct --requirements pyproject.toml \
    --extra test --extra qmcpy
CC=gcc uv pip install --quiet --python "$bin/python" --no-deps .
run "$@"
"$bin/python" -m pytest -q tests/clients/test_qmcpy.py

CC=clang environment "$NEWEST" ".[test]"
run "$@"

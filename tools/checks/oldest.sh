# The tests on the lower bounds in pyproject.toml, those of the build too
environment "$OLDEST" --resolution lowest-direct --requirements pyproject.toml \
    --extra test --extra qmcpy
{
    sed -n '/^requires = /s/>=/==/gp' pyproject.toml | grep -o '[A-Za-z-]*==[0-9.]*'
    sed -n "s/.*meson_version: '>=\(.*\)'.*/meson==\1/p" meson.build
} >"$scratch/bounds"
CC=gcc uv pip install --quiet --python "$bin/python" --no-deps . \
    --build-constraints "$scratch/bounds"

(($#)) || set -- tests tests/clients/test_qmcpy.py
"$bin/python" -m pytest -q "$@"

# The tests on the lower bounds in pyproject.toml, those of the build too

# Later versions of pyparsing warn of the way that Matplotlib 3.8 calls them.
environment "$OLDEST" --resolution lowest-direct --requirements pyproject.toml \
    --extra test --extra qmcpy pyparsing==3.1.4
{
    sed -n '/^requires = /s/>=/==/gp' pyproject.toml | grep -o '[A-Za-z-]*==[0-9.]*'
    sed -n "s/.*meson_version: '>=\(.*\)'.*/meson==\1/p" meson.build
} >"$scratch/bounds"
CC=gcc uv pip install --quiet --python "$bin/python" --no-deps . \
    --build-constraints "$scratch/bounds"

"$bin/python" -m pytest -q "$@"
# QMCPy 2.0 has an invalid escape sequence, and cannot resume a run. NumPy 1.26.0 cannot
# open the arrays that NumPy 2 wrote into the adapter's stored pickles.
"$bin/python" -m pytest -q -W "ignore:invalid escape sequence" \
    -k "not resumed and not pickle_of_version" tests/clients/test_qmcpy.py

# The lines and branches of Python code that no test reaches
environment "$OLDEST" ".[test,clients]" coverage

export COVERAGE_FILE=$scratch/coverage
status=0
"$bin/python" -m coverage run -m pytest -q "$@" || status=$?
(($#)) || "$bin/python" -m coverage run -m pytest -q tests/clients || status=$?
"$bin/python" -m coverage combine --quiet
"$bin/python" -m coverage report
exit "$status"

# An sdist, its manylinux wheel and a git URL, all from what is committed
environment "$OLDEST" auditwheel build patchelf twine
quietly "$bin/python" -m build --outdir "$scratch/dist" # the wheel from the sdist
cd "$scratch"
"$bin/twine" check --strict dist/*
PATH=$bin:$PATH quietly auditwheel repair --wheel-dir wheels dist/*.whl

echo "==" wheels/*manylinux*.whl "with no compiler on the path"
environment "$OLDEST" pip
PATH=$bin pip install --quiet --no-compile --only-binary :all: wheels/*.whl
PATH=$bin bjqmc

echo "== git+file://$root"
environment "$OLDEST" pip
"$bin/pip" install --quiet --no-compile "git+file://$root"
"$bin/bjqmc" -n 64

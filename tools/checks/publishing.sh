# That the workflows, these scripts, the citation and cibuildwheel's options are valid
#
# Needs micromamba.
conda "$scratch/conda" linux-64 actionlint shellcheck
environment "$OLDEST" cffconvert cibuildwheel
PATH=$bin:$scratch/conda/bin:$PATH

actionlint
shellcheck .ci/run tools/check
shellcheck --shell bash --exclude SC2154,SC2164 tools/checks/* # they run in tools/check
cffconvert --validate
for platform in linux macos windows; do
    cibuildwheel --platform "$platform" --print-build-identifiers | xargs
done

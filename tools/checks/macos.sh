# Every module compiled and linked for both kinds of Mac, by Zig's clang
#
# Needs micromamba, for the Macs' Python headers. Nothing here can run the result.
cd "$scratch" # Zig leaves a file where Meson probes it
environment "$OLDEST" Cython meson ninja ziglang
PATH=$bin:$PATH
include=$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')
script ar <<<'exec python -m ziglang ar "$@"'

for mac in x86_64:osx-64 aarch64:osx-arm64; do
    cpu=${mac%:*} platform=${mac#*:}
    conda "$scratch/$platform" "$platform" --no-deps python=3.11
    script cc <<<"exec python -m ziglang cc -target $cpu-macos.11.0 \"\$@\""
    # Meson asks this Python where the headers are.
    headers=$scratch/$platform/include/python3.11
    script python <<<"python \"\$@\" | sed 's#$include#$headers#g'"
    cross_file darwin "$cpu" "$scratch"/{cc,ar,python} >"$scratch/cross.ini"
    quietly meson setup --cross-file "$scratch/cross.ini" "$scratch/$cpu" "$root"
    quietly meson compile -C "$scratch/$cpu"
    grep '[0-9]: warning:' "$scratch/log" || true
    echo "== $cpu:" "$(find "$scratch/$cpu" -name '*.o' | wc -l)" "C files compiled"
done

# That the vector loops round as elsewhere on 32-bit x86, with SSE2
#
# Needs Debian's gcc-i686-linux-gnu and libc6-dev-i386-cross. SciPy has no wheels for
# this platform, so nothing is run.
needs i686-linux-gnu-gcc
environment "$OLDEST" Cython meson ninja
PATH=$bin:$PATH

cross_file linux x86 i686-linux-gnu-{gcc,ar} >"$scratch/cross.ini"
quietly meson setup --cross-file "$scratch/cross.ini" "$scratch/build"
cd "$scratch/build"
ninja -t targets all | grep -o '^[^:]*_baseline\.a:' | tr -d : | quietly xargs ninja

i686-linux-gnu-objdump --disassemble bjqmc/*_baseline.a.p/*.o | awk '
    /\t(add|sub|mul|div|sqrt)[sp][sd] / { sse++ }
    /\tf(add|sub|mul|div|sqrt)/ { x87++ }
    END { print sse + 0, "operations use SSE, and", x87 + 0, "the x87"; exit x87 || !sse }'

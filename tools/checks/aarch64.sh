# The halving's tests and the pinned results on ARM Linux, under qemu
#
# For Debian 12, with gcc-aarch64-linux-gnu and qemu-user. It unpacks Debian's arm64
# Python in the scratch folder, and changes nothing outside that.
needs aarch64-linux-gnu-gcc qemu-aarch64
cd "$scratch"
version=3.11
sysroot=$scratch/sysroot

mkdir -p apt/lists/partial apt/archives/partial && touch apt/status
apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o Dir::State="$PWD/apt" -o Dir::State::status="$PWD/apt/status"
    -o Dir::Cache="$PWD/apt" -o APT::Sandbox::User="$(id -un)")
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends \
    "python$version" "libpython$version-dev" libstdc++6
for package in apt/archives/*.deb; do dpkg-deb --extract "$package" "$sysroot"; done

# With its own name as argv[0], this is also the `sys.executable` of subprocesses.
script python <<SCRIPT
PYTHONHOME=$sysroot/usr PYTHONPATH=$PWD/site \\
    exec qemu-aarch64 -L $sysroot -0 $PWD/python $sysroot/usr/bin/python$version "\$@"
SCRIPT
cross_file linux aarch64 aarch64-linux-gnu-{gcc,ar} "$PWD/python" >cross.ini
cross_wheel linux-aarch64 \
    -Dc_args="-idirafter $sysroot/usr/include -I$sysroot/usr/include/python$version"
uv pip install --quiet --target site --only-binary :all: --python "$OLDEST" \
    --python-platform aarch64-manylinux_2_28 --reinstall-package bjqmc \
    linux-aarch64/*.whl pytest hypothesis tqdm

echo "== NEON instructions in each vector loop"
for library in linux-aarch64/build/bjqmc/*_baseline.a.p/*.o; do
    aarch64-linux-gnu-objdump --disassemble "$library"
done | awk '
    /^[0-9a-f]+ <.*>:$/ { name = $2; count[name] += 0 }
    /\t(f?(add|sub|mul|min|max)|eor|smin|umin|ushr|shl)\tv[0-9]+\.(4s|2d|16b)/ { count[name]++ }
    /\t(fml[as]|fn?madd|fn?msub)\t/ { fused++ }
    END {
        for (name in count) {
            print name, count[name]
            # These two follow indices into a design, and have no arithmetic to widen.
            scalar += !count[name] && name !~ /^<(gather|swap_levels)[.>]/
        }
        print scalar + 0, "loops have none, and", fused + 0, "multiply-adds are fused"
        exit scalar || fused
    }'

cd "$root"
(($#)) || set -- tests/halving tests/sequence/test_digits.py tests/test_reproducibility.py
"$scratch/python" -P -m pytest -q -p no:cacheprovider "$@"

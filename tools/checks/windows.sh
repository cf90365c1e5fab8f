# A wheel by mingw-w64, with the tests and the command under Wine
#
# Needs micromamba, and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.
needs wine x86_64-w64-mingw32-gcc

# Python 3.12 aborts under Wine 8 when it imports scipy.stats.
windows=$scratch/windows
conda "$windows" win-64 python=3.11
rm -rf "${windows:?}/lib" # it would hide Lib, since Wine ignores case
uv pip install --quiet --target "$windows/Lib/site-packages" --only-binary :all: \
    --python "$OLDEST" --python-platform x86_64-pc-windows-msvc \
    --requirements pyproject.toml --extra test pip

# Meson learns of that Python from this file, whose format is PEP 739's.
cat >"$windows/build-details.json" <<JSON
{
  "schema_version": "1.0", "base_prefix": ".", "platform": "win-amd64",
  "language": {"version": "3.11"}, "implementation": {"name": "cpython"},
  "abi": {
    "flags": [], "extension_suffix": ".cp311-win_amd64.pyd", "stable_abi_suffix": ".pyd"
  },
  "libpython": {"dynamic": "python311.dll", "link_extensions": true},
  "c_api": {"headers": "include"}
}
JSON
# On Windows itself, Meson defines MS_WIN64.
cross_file windows x86_64 x86_64-w64-mingw32-{gcc,ar} >"$scratch/cross.ini"
cross_wheel win-amd64 -Dc_args=-DMS_WIN64 -Dpython.build_config="$windows/build-details.json"

# NumPy needs Microsoft's C library, which came with Python, in place of Wine's.
export WINEPREFIX=$scratch/wine WINEDEBUG=-all
export WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b"
# Wine's pipes act like those of Windows 8 and later, but by default it claims to be
# Windows 7. Python then waits for an empty message that it has read, and joblib hangs.
quietly wine winecfg -v win10
# Polars needs one function of a system library that Wine 8 lacks.
x86_64-w64-mingw32-gcc -shared -x c - -o "$windows/bcryptprimitives.dll" <<C
#include <windows.h>
#include <ntsecapi.h>
BOOL ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, size); }
C

# Python under Wine cannot write to a file that it inherits, so all goes through pipes.
run() { : | wine "$@" 2>&1 | cat; }
run "$windows/python.exe" -m pip install --quiet --no-index --no-deps --no-compile \
    --force-reinstall --no-warn-script-location "$scratch"/win-amd64/*.whl
run "$windows/Scripts/bjqmc.exe"
run "$windows/python.exe" -P -m pytest -q -p no:cacheprovider "$@"

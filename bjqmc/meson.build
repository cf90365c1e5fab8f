# The folders with compiled code. Each has a meson.build that lists it, as `sources`.
# No two modules may share a name.
folders = [
  '_core',
  '_designs',
  '_halving',
  '_halving/pairing',
  '_halving/paper',
  '_latin',
  '_pools',
  '_sequence',
  '_tables',
  '_thinning/exchanges',
  '_thinning/points',
  '_thinning/signing',
]

cc = meson.get_compiler('c')
fs = import('fs')

# Fused multiply-adds would make results depend on the CPU. The other two flags
# change no result; they let loops with comparisons vectorise.
exact_args = cc.get_supported_arguments(
  '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math'
)

# So would the x87's longer registers, which 32-bit compilers use unless told otherwise.
if host_machine.cpu_family() == 'x86' and cc.get_argument_syntax() == 'gcc'
  exact_args += ['-msse2', '-mfpmath=sse']
endif

# Most of Cython's output converts arguments, and gains nothing from the effort that
# GCC spends on it. With these few passes the kernels run within 5% of their best.
glue_args = ['-DCYTHON_FAST_THREAD_STATE=0', '-DCYTHON_USE_PYLONG_INTERNALS=0']
if cc.get_id() == 'gcc' and get_option('optimization') == '3'
  glue_args += [
    '-O1',
    '-falign-loops',
    '-finline-functions',
    '-fstrict-aliasing',
    '-ftree-loop-vectorize',
    '-ftree-pre',
    '-funswitch-loops',
    '--param=max-inline-insns-auto=15',
    '--param=max-inline-insns-single=30',
    '-DCYTHON_SMALL_CODE=__attribute__((cold,optimize(0)))',
  ]
endif

paths = {'baseline': []}
can_dispatch = host_machine.cpu_family() == 'x86_64' and cc.links(
  'int main(void) { return __builtin_cpu_supports("avx512f"); }',
  name: 'run-time CPU detection',
)
# On Windows, GCC misaligns the AVX registers that it spills (GCC bug 54412).
if host_machine.system() in ['windows', 'cygwin'] and cc.get_id() == 'gcc'
  can_dispatch = false
endif
dispatch_args = []
if get_option('dispatch') and can_dispatch and cc.has_argument('-mavx512f')
  paths += {'avx2': ['-mavx2'], 'avx512': ['-mavx512f']}
  dispatch_args += '-DBJQMC_DISPATCH'
endif

libm = cc.find_library('m', required: false)

checked = get_option('boundscheck') ? 'True' : 'False'
cython = [
  find_program('cython', native: true, version: '>=3.1.2'),
  '-3',
  '-Xboundscheck=' + checked,
  '-Xinitializedcheck=' + checked,
  '-Xwraparound=False',
  '-Xcdivision=True',
  '-Xbinding=False',
  '-Xauto_pickle=False',
  '-Xemit_code_comments=False',
  '-Xoptimize.unpack_method_calls=False',
  '-Xfreethreading_compatible=True',
]

# Cython's support for memory views is most of a small module's code, so it is
# compiled once, as `_cyutility`, and not for each module.
utility = custom_target(
  output: '_cyutility.c',
  command: cython + ['--generate-shared=@OUTPUT@'],
)
py.extension_module(
  '_cyutility',
  utility,
  c_args: glue_args,
  subdir: 'bjqmc/_core',
  install: true,
)

modules = []
included = []
translations = []
not_installed = ['meson.build']
foreach folder : folders
  subdir(folder)
  not_installed += folder / 'meson.build'
  foreach source : sources
    not_installed += folder / source
    if source.endswith('.pyx')
      modules += folder / source
      translations += fs.stem(source) + '.c'
    elif source.endswith('.pxd') or source.endswith('.pxi')
      included += folder / source
    endif
  endforeach
endforeach

# Python leaves these in a checkout from which it has run.
caches = run_command(
  py,
  '-c',
  '''import glob, sys
print(*glob.glob("**/__pycache__", root_dir=sys.argv[1], recursive=True))''',
  meson.current_source_dir(),
  check: true,
).stdout().split()
install_subdir(
  meson.current_source_dir(),
  exclude_directories: caches,
  exclude_files: not_installed,
  install_dir: py.get_install_dir() / 'bjqmc',
  install_tag: 'python-runtime',
  strip_directory: true,
)

# Cython takes longer to start than to translate a module, so one run does them all.
translated = custom_target(
  input: modules,
  output: translations,
  depend_files: included,
  command: cython + ['--shared=bjqmc._core._cyutility', '-o', '@OUTDIR@', '@INPUT@'],
)

index = 0
foreach module : modules
  name = fs.stem(module)
  folder = fs.parent(module)
  headers = include_directories(folder, '_core', '_halving')
  loops = []
  if fs.exists(folder / name + '_loops.c')
    foreach path, flags : paths
      loops += static_library(
        name + '_' + path,
        folder / name + '_loops.c',
        c_args: exact_args + flags + ['-DBJQMC_PATH=' + path],
        include_directories: headers,
        gnu_symbol_visibility: 'hidden',
      )
    endforeach
  endif
  py.extension_module(
    name,
    translated[index],
    c_args: exact_args + glue_args + dispatch_args,
    include_directories: headers,
    dependencies: libm,
    link_with: loops,
    subdir: 'bjqmc' / folder,
    install: true,
  )
  index += 1
endforeach

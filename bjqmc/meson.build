# Every folder of the package. One with compiled code has a meson.build that lists it,
# as `sources`. No two modules may share a name.
folders = [
  '_command',
  '_core',
  '_designs',
  '_engine',
  '_halving',
  '_halving/pairing',
  '_halving/paper',
  '_latin',
  '_pools',
  '_sequence',
  '_tables',
  '_thinning',
  '_thinning/exchanges',
  '_thinning/points',
  '_thinning/signing',
  'variation',
]

cc = meson.get_compiler('c')
fs = import('fs')

# Fused multiply-adds would make results depend on the CPU. The other two flags
# change no result; they let loops with comparisons vectorise.
exact_args = cc.get_supported_arguments(
  '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math'
)

# GCC would copy Cython's helpers into every caller, which slows only the build.
lean_args = cc.get_supported_arguments(
  '--param=max-inline-insns-single=30', '--param=max-inline-insns-auto=15'
)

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
  override_options: ['optimization=1'],
  subdir: 'bjqmc/_core',
  install: true,
)

modules = []
included = []
translations = []
not_installed = ['meson.build']
caches = ['__pycache__']
foreach folder : folders
  caches += folder / '__pycache__'
  if not fs.exists(folder / 'meson.build')
    continue
  endif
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
    c_args: exact_args + lean_args + dispatch_args,
    include_directories: headers,
    dependencies: libm,
    link_with: loops,
    subdir: 'bjqmc' / folder,
    install: true,
  )
  index += 1
endforeach

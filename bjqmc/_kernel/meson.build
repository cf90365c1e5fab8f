cc = meson.get_compiler('c')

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
dispatch_args = []
if get_option('dispatch') and can_dispatch and cc.has_argument('-mavx512f')
  paths += {'avx2': ['-mavx2'], 'avx512': ['-mavx512f']}
  dispatch_args += '-DBJQMC_DISPATCH'
endif

# NumPy ships its samplers as static libraries next to its headers.
numpy_include = run_command(
  py, '-c', 'import numpy; print(numpy.get_include())', check: true
).stdout().strip()
npyrandom = declare_dependency(
  compile_args: ['-I' + numpy_include, '-DNPY_NO_DEPRECATED_API=NPY_1_9_API_VERSION'],
  dependencies: [
    cc.find_library('npyrandom', dirs: numpy_include / '../../random/lib'),
    cc.find_library('npymath', dirs: numpy_include / '../lib'),
    cc.find_library('m', required: false),
  ],
)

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
  subdir: 'bjqmc/_kernel',
  install: true,
)

modules = [
  'balance', 'boxes', 'cells', 'cpu', 'digits', 'features', 'nearby', 'pairing',
  'rng', 'rounding', 'scaling', 'walk',
]
included = files(
  'balance.pxd', 'cpu.pxd', 'digits.pxd', 'features.pxd', 'rng.pxd', 'walk.pxd',
  'differences.pxi', 'exchange.pxi', 'matching.pxi',
)

# Cython takes longer to start than to translate a module, so one run does them all.
sources = []
outputs = []
foreach name : modules
  sources += name + '.pyx'
  outputs += name + '.c'
endforeach
translated = custom_target(
  input: sources,
  output: outputs,
  depend_files: included,
  command: cython + ['--shared=bjqmc._kernel._cyutility', '-o', '@OUTDIR@', '@INPUT@'],
)

fs = import('fs')
index = 0
foreach name : modules
  loops = []
  if fs.exists(name + '_loops.c')
    foreach path, flags : paths
      loops += static_library(
        name + '_' + path,
        name + '_loops.c',
        c_args: exact_args + flags + ['-DBJQMC_PATH=' + path],
        gnu_symbol_visibility: 'hidden',
      )
    endforeach
  endif
  py.extension_module(
    name,
    translated[index],
    c_args: exact_args + lean_args + dispatch_args,
    dependencies: npyrandom,
    link_with: loops,
    subdir: 'bjqmc/_kernel',
    install: true,
  )
  py.install_sources(name + '.pyi', subdir: 'bjqmc/_kernel')
  index += 1
endforeach

py.install_sources('__init__.py', subdir: 'bjqmc/_kernel')

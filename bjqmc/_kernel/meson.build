cc = meson.get_compiler('c')

# Fused multiply-adds would make results depend on the CPU. The other two flags
# change no result; they let loops with comparisons vectorise.
exact_args = cc.get_supported_arguments(
  '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math'
)

paths = {'baseline': []}
can_dispatch = host_machine.cpu_family() == 'x86_64' and cc.links(
  'int main(void) { return __builtin_cpu_supports("avx512f"); }',
  name: 'run-time CPU detection',
)
if get_option('dispatch') and can_dispatch
  foreach path, flag : {'avx2': '-mavx2', 'avx512': '-mavx512f'}
    if cc.has_argument(flag)
      paths += {path: [flag]}
    endif
  endforeach
endif

loops = []
dispatch_args = []
foreach path, flags : paths
  loops += static_library(
    'loops_' + path,
    'loops.c',
    c_args: exact_args + flags + ['-DBJQMC_PATH=' + path],
    gnu_symbol_visibility: 'hidden',
  )
  dispatch_args += '-DBJQMC_HAVE_' + path
endforeach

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
cython_args = [
  '-Xboundscheck=' + checked,
  '-Xinitializedcheck=' + checked,
  '-Xwraparound=False',
  '-Xcdivision=True',
]

modules = [
  'balance', 'boxes', 'cpu', 'digits', 'features', 'pairing', 'rng', 'rounding',
  'scaling', 'walk',
]
foreach name : modules
  py.extension_module(
    name,
    name == 'cpu' ? ['cpu.pyx', 'dispatch.c'] : [name + '.pyx'],
    c_args: exact_args + dispatch_args,
    cython_args: cython_args,
    dependencies: npyrandom,
    link_with: name == 'cpu' ? loops : [],
    subdir: 'bjqmc/_kernel',
    install: true,
  )
  py.install_sources(name + '.pyi', subdir: 'bjqmc/_kernel')
endforeach

py.install_sources('__init__.py', subdir: 'bjqmc/_kernel')

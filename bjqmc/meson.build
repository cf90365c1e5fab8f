py.install_sources('__init__.py', '__main__.py', 'py.typed', 'qmcpy.py',
                   subdir: 'bjqmc')

parts = [
  '_command', '_common', '_engine', '_halving', '_tables', '_thinning', 'variation'
]
foreach part : parts
  install_subdir(
    part,
    exclude_directories: '__pycache__',
    install_dir: py.get_install_dir() / 'bjqmc',
    install_tag: 'python-runtime',
  )
endforeach

subdir('_kernel')

# As a subproject, this gives dependency('liblz4'), built by Cargo. Meson wants the file at the top.
project('lz4', 'c', version: '1.10.0', license: 'BSD-2-Clause', meson_version: '>= 0.58')

subdir('build/meson')

subdir('options')

cc = meson.get_compiler('c')
rustc = find_program('rustc', native: true)
cargo = find_program('cargo', native: true)

rust_target = meson.get_external_property('rust_target', '')
if meson.is_cross_build() and rust_target == ''
  error('Set rust_target in the [properties] of the cross file to a Rust target triple')
endif

# The file that a program links comes first.
is_msvc = cc.get_argument_syntax() == 'msvc'
is_shared = get_option('default_library') != 'static' and not rust_target.startswith('wasm')
if not is_shared
  results = [is_msvc ? 'lz4_static.lib' : 'liblz4.a']
elif host_machine.system() == 'windows'
  results = is_msvc ? ['lz4.lib', 'lz4.dll'] : ['liblz4.dll.a', 'liblz4.dll']
elif host_machine.system() == 'darwin'
  results = ['liblz4.dylib', 'liblz4.1.dylib']
else
  results = ['liblz4.so', 'liblz4.so.1']
endif

settings = [
  'SOURCE=' + meson.project_source_root(),
  'CARGO=' + cargo.full_path(),
  'RUSTC=' + rustc.full_path(),
  'CARGO_TARGET_DIR=' + meson.current_build_dir() / 'cargo',
  'RUST_TARGET=' + rust_target,
  'BUILD_SHARED=' + (is_shared ? 'yes' : 'no'),
  'LZ4_INTERFACE=' + get_option('interface'),
]
if rust_target != '' and not is_msvc and cc.cmd_array().length() == 1
  settings += 'LINKER=' + cc.cmd_array()[0]
endif

version = meson.project_version()
headers = []
if get_option('interface') == '1.11'
  version = '1.11.1'
  headers = ['lz4.h', 'lz4file.h', 'lz4frame.h', 'lz4frame_static.h', 'lz4hc.h', 'lz4rs.h']
  settings += 'HEADER_FOLDER=' + meson.current_build_dir()
endif

driver = custom_target(
  'driver',
  input: '../driver/main.rs',
  output: build_machine.system() == 'windows' ? 'driver.exe' : 'driver',
  depfile: 'driver.d',
  command: [rustc, '--edition', '2024', '@INPUT@', '--emit', 'link=@OUTPUT@,dep-info=@DEPFILE@'],
)

# An installed program needs the shared library too.
shared_dir = get_option(host_machine.system() == 'windows' ? 'bindir' : 'libdir')
install_dirs = is_shared ? [false, shared_dir] : [false]
foreach header : headers
  install_dirs += false
endforeach

# It always runs: Cargo knows what is out of date.
libraries = custom_target(
  'lz4',
  output: results + headers,
  command: [driver, '@OUTDIR@', settings],
  build_always_stale: true,
  build_by_default: true,
  console: true,
  install: is_shared,
  install_dir: install_dirs,
)

liblz4_dep = declare_dependency(
  link_with: libraries[0],
  version: version,
  # A header among the sources makes a program wait for all of them.
  sources: headers == [] ? [] : libraries[-1],
  include_directories: include_directories(headers == [] ? '../../include' : '.'),
  compile_args: get_option('unstable') ? '-DLZ4_STATIC_LINKING_ONLY' : [],
  dependencies: is_shared or host_machine.system() in ['windows', 'wasi'] ? [] : dependency('threads'),
)
meson.override_dependency('liblz4', liblz4_dep)

project('consumer', 'c', default_options: ['warning_level=2', 'werror=true'])

executable('consumer', 'consumer.c', dependencies: dependency('liblz4', version: '>= 1.9', fallback: 'lz4'), install: true)

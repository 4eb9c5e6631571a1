# What a parent that was written for liblz4 may ask of us.

# Each option, the values that we can serve, and why no other.
foreach name, limit : {
  'contrib': [[false], 'has only the library'],
  'examples': [[false], 'has only the library'],
  'ossfuzz': [[false], 'has only the library'],
  'programs': [[false], 'has only the library'],
  'tests': [[false], 'is tested with `make test`'],
  'disable-memory-allocation': [[false], 'always has the functions that allocate'],
  'freestanding': [[false], 'needs the C library'],
  'user-memory-functions': [[false], 'allocates with malloc, or with an LZ4F_CustomMem'],
  'distance-max': [[65535], 'always uses offsets up to 65535'],
  'memory-usage': [[0, 14], 'has states of one size'],
}
  if get_option(name) not in limit[0]
    error('liblz4-rs @0@: set the option @1@ to @2@'.format(limit[1], name, limit[0][0]))
  endif
endforeach

sanitizers = [get_option('b_sanitize')]
foreach flag : get_option('c_args')
  sanitizers += flag.startswith('-fsanitize=') ? flag : []
endforeach
if ','.join(sanitizers).contains('memory')
  warning('C flags do not instrument liblz4-rs. Unless RUSTFLAGS do, MemorySanitizer will make false reports: see its docs/installing.md')
endif

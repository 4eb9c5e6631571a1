# `make install` and `make uninstall`. The folders have liblz4's names, and each in two spellings.

HEADERS := $(notdir $(wildcard include/*.h))

TARGET_FACTS := $(subst ",,$(shell $(RUSTC) --print cfg $(if $(RUST_TARGET),--target $(RUST_TARGET)) 2>/dev/null))
target        = $(patsubst target_$1=%,%,$(filter target_$1=%,$(TARGET_FACTS)))

PREFIX       ?= /usr/local
prefix       ?= $(PREFIX)
EXEC_PREFIX  ?= $(prefix)
exec_prefix  ?= $(EXEC_PREFIX)
BINDIR       ?= $(exec_prefix)/bin
bindir       ?= $(BINDIR)
LIBDIR       ?= $(exec_prefix)/lib
libdir       ?= $(LIBDIR)
INCLUDEDIR   ?= $(prefix)/include
includedir   ?= $(INCLUDEDIR)
PKGCONFIGDIR ?= $(if $(filter %bsd dragonfly,$(call target,os)),$(prefix)/libdata,$(libdir))/pkgconfig
pkgconfigdir ?= $(PKGCONFIGDIR)

# A folder that is not absolute is taken to be under the prefix.
absolute = $(if $(filter /%,$(firstword $1))$(findstring :/,$1),$1,$(prefix)/$1)
staged   = $(DESTDIR)$(call absolute,$($1))

# SHARED is the installed name of BUILT_SHARED. Programs load SONAME, and link IMPORT_LIBRARY if there is one.
STATIC      := liblz4.a
shareddir    = $(libdir)
THREAD_LIBS := -lpthread
ifeq ($(call target,vendor),apple)
  SHARED := liblz4.$(VERSION).dylib
  SONAME := liblz4.1.dylib
  LINKS  := $(SONAME) liblz4.dylib
else ifeq ($(call target,os),windows)
  ifeq ($(call target,env),msvc)
    STATIC := lz4_static.lib
    SHARED := lz4.dll
    IMPORT_LIBRARY := lz4.lib
  else
    SHARED := liblz4.dll
    IMPORT_LIBRARY := liblz4.dll.a
  endif
  shareddir    = $(bindir)
  THREAD_LIBS :=
else ifneq ($(filter wasm,$(call target,family)),)
  override BUILD_SHARED := no
  THREAD_LIBS :=
else
  SHARED := liblz4.so.$(VERSION)
  SONAME := liblz4.so.1
  LINKS  := $(SONAME) liblz4.so
endif
BUILT_SHARED := $(or $(SONAME),$(SHARED))

ifeq ($(filter yes,$(BUILD_SHARED) $(BUILD_STATIC)),)
  $(error neither BUILD_SHARED nor BUILD_STATIC is yes)
endif
if_yes = $(if $(filter yes,$1),$2)

# liblz4.pc names folders by its prefix variable, so that pkg-config can move them.
by_prefix = $(subst <,,$(subst <$(prefix)/,$${prefix}/,<$(call absolute,$1)))
configure = sed -e 's|@PREFIX@|$(prefix)|' -e 's|@VERSION@|$(VERSION)|' \
    -e 's|@LIBDIR@|$(call absolute,$(libdir))|' -e 's|@PC_LIBDIR@|$(call by_prefix,$(libdir))|' \
    -e 's|@INCLUDEDIR@|$(call absolute,$(includedir))|' -e 's|@PC_INCLUDEDIR@|$(call by_prefix,$(includedir))|' \
    -e 's|@SHAREDDIR@|$(call absolute,$(shareddir))|' -e 's|@SHARED@|$(call if_yes,$(BUILD_SHARED),$(SHARED))|' \
    -e 's|@SONAME@|$(SONAME)|' -e 's|@IMPORT_LIBRARY@|$(IMPORT_LIBRARY)|' \
    -e 's|@STATIC@|$(call if_yes,$(BUILD_STATIC),$(STATIC))|' -e 's|@THREAD_LIBS@|$(THREAD_LIBS)|' \
    -e 's|@POINTER_BITS@|$(call target,pointer_width)|' $1 >"$2/$(notdir $(1:.in=))" && chmod 644 "$2/$(notdir $(1:.in=))"

# ldconfig would prefer the file of the other interface, if that is the later one. Only one of ours is removed.
OTHER_SHARED = $(filter-out $(SHARED),$(foreach version,1.10.0 1.11.1,$(subst $(VERSION),$(version),$(SHARED))))
remove_other_shared = $(if $(OTHER_SHARED),other="$(call staged,shareddir)/$(OTHER_SHARED)"; \
    ! grep -q -s LZ4RS_version "$$other" || rm "$$other")

CMAKE_PACKAGE = $(call staged,libdir)/cmake/lz4

install: driver
	$(build_libraries) LZ4_INSTALL_NAME_DIR="$(call absolute,$(libdir))"
	install -d "$(call staged,includedir)" "$(call staged,pkgconfigdir)" "$(CMAKE_PACKAGE)"
ifeq ($(BUILD_SHARED),yes)
	install -d "$(call staged,shareddir)"
	install -m 755 "$(OUT)/lib/$(BUILT_SHARED)" "$(call staged,shareddir)/$(SHARED)"
	$(foreach link,$(LINKS),ln -sf $(SHARED) "$(call staged,libdir)/$(link)" &&) true
	@$(remove_other_shared)
	$(if $(IMPORT_LIBRARY),install -m 644 "$(OUT)/lib/$(IMPORT_LIBRARY)" "$(call staged,libdir)")
endif
ifeq ($(BUILD_STATIC),yes)
	install -m 644 "$(OUT)/lib/$(STATIC)" "$(call staged,libdir)"
endif
	install -m 644 $(HEADERS:%="$(OUT)/include/%") "$(call staged,includedir)"
	@$(call configure,pkgconfig/liblz4.pc.in,$(call staged,pkgconfigdir))
	@$(call configure,build/cmake/lz4Config.cmake.in,$(CMAKE_PACKAGE))
	@$(call configure,build/cmake/lz4ConfigVersion.cmake.in,$(CMAKE_PACKAGE))

uninstall:
	rm -f $(foreach file,$(STATIC) $(LINKS) $(IMPORT_LIBRARY),"$(call staged,libdir)/$(file)")
	rm -f $(foreach file,$(SHARED),"$(call staged,shareddir)/$(file)") "$(call staged,pkgconfigdir)/liblz4.pc"
	@$(remove_other_shared)
	rm -f $(foreach file,$(HEADERS),"$(call staged,includedir)/$(file)")
	rm -f "$(CMAKE_PACKAGE)/lz4Config.cmake" "$(CMAKE_PACKAGE)/lz4ConfigVersion.cmake"
	rmdir "$(CMAKE_PACKAGE)" 2>/dev/null || true

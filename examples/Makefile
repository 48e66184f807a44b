# Builds the samples into build/, laid out like IGT's own build directory.
# Needs a C compiler and libigt (Debian and Ubuntu: the intel-gpu-tools package).

CFLAGS ?= -g -O0 -Wall
TESTS := $(patsubst tests/%.c,%,$(wildcard tests/*.c))

all: $(TESTS:%=build/tests/%)

# Compiled from build/, so that an assertion prints ../tests/name.c, as in IGT.
build/tests/%: tests/%.c $(wildcard lib/*.h) | build/tests/test-list.txt
	cd build && $(CC) $(CFLAGS) -I../lib -o tests/$* ../$< $(LDFLAGS) -l:libigt.so.0

build/tests/test-list.txt: tests
	@mkdir -p $(@D)
	@printf 'TESTLIST\n%s\nEND TESTLIST\n' '$(TESTS)' > $@

clean:
	rm -rf build

.PHONY: all clean

# make              protocol.so, for magpie run
# make SANITIZE=1   the same, stopping at the first bad memory access or undefined operation
# make board        board/reporter.hex and sink.hex for the STM32WL33, with network.yaml's settings

# Where Magpie is: the folder that holds bin/magpie.
MAGPIE_PREFIX ?= @prefix@
export MAGPIE_PREFIX

SOURCES = $(wildcard *.c)
# Little optimisation, so that gdb can show every variable.
CFLAGS ?= -Og -g -Wall -Wextra
# The last two keep results the same on every computer, even if a variable is read before it is set.
HOST_FLAGS = -shared -fPIC -fstack-protector-strong -ffp-contract=off -ftrivial-auto-var-init=pattern
ifeq ($(SANITIZE),1)
HOST_FLAGS += -fsanitize=address,undefined -fno-sanitize-recover=all
endif

# It takes a moment, so it is built every time: no change of flags or of Magpie is missed.
.PHONY: protocol.so board clean
protocol.so:
	$(CC) $(CFLAGS) $(HOST_FLAGS) -I"$$MAGPIE_PREFIX/include" $(SOURCES) -o $@ $(LDLIBS)

board: protocol.so
	"$$MAGPIE_PREFIX/share/magpie/build-images" network.yaml board $(SOURCES)

clean:
	rm -rf protocol.so board

# make                          builds the Arduino Mega 2560's image (Debian: make gcc-avr avr-libc)
# make flash PORT=/dev/ttyACM0  also writes it to the board (avrdude)
# make simulator                builds the program that runs the image under simavr (gcc libsimavr-dev libelf-dev)
OUT ?= target
PORT ?= /dev/ttyACM0
WARNINGS = -Wall -Wextra -Wshadow -Werror

.PHONY: all flash simulator
all: $(OUT)/mega2560.hex
simulator: $(OUT)/mega $(OUT)/mega2560.hex

flash: $(OUT)/mega2560.hex
	avrdude -p atmega2560 -c wiring -b 115200 -P $(PORT) -D -U flash:w:$<:i

$(OUT)/mega2560.elf: mega2560/main.c mega2560/board.h protocol.c protocol.h
	@mkdir -p $(OUT)
	avr-gcc -std=gnu99 -mmcu=atmega2560 -DF_CPU=16000000L -O2 -flto $(WARNINGS) -I. -Imega2560 -o $@ $(filter %.c,$^)

$(OUT)/mega2560.hex: $(OUT)/mega2560.elf
	avr-objcopy -O ihex -j .text -j .data $< $@

$(OUT)/mega: simulator/mega.c mega2560/board.h protocol.c
	@mkdir -p $(OUT)
	$(CC) -std=c99 -pedantic -Wconversion $(WARNINGS) -Imega2560 -fsyntax-only protocol.c
	$(CC) -std=gnu99 -O2 $(WARNINGS) -Wno-unused-parameter -Imega2560 -o $@ $< -lsimavr -lelf -lm

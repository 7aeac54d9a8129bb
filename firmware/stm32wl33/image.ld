/* An image for the STM32WL33CC. The regions are the budgets of memory_map.h, so one that outgrows them
   fails to link. The flash record lies between LOW and HIGH, where every release looks for it. Code that LOW
   has no room for goes on in HIGH, which needs --enable-non-contiguous-regions. */
MEMORY
{
  LOW (rx) : ORIGIN = 0x10040000, LENGTH = 56K
  HIGH (rx) : ORIGIN = 0x10052000, LENGTH = 88K
  RAM (rw) : ORIGIN = 0x20000030, LENGTH = 24K - 0x30 /* The boot ROM owns the first 0x30 bytes. */
}

ENTRY(magpie_reset)

SECTIONS
{
  .vectors :
  {
    KEEP(*(.vectors))
    ASSERT(ABSOLUTE(.) == ORIGIN(LOW) + 0xC0, "the provisioning record must follow the vector table");
    KEEP(*(.provisioning))
  } > LOW

  .init_array : { KEEP(*(.preinit_array* .init_array*)) } > LOW
  ASSERT(SIZEOF(.init_array) == 0, "start-up runs no constructors: make the variable constinit")

  /* Lowest, so that an overflow runs out of RAM and faults instead of changing the protocol's state. */
  .stack (NOLOAD) :
  {
    magpie_stack_bottom = .;
    . += 4K;
    magpie_stack_top = .;
  } > RAM

  .noinit (NOLOAD) : { *(.noinit) } > RAM

  .bss (NOLOAD) : ALIGN(8)
  {
    magpie_bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    magpie_bss_end = .;
  } > RAM

  .data : ALIGN(8)
  {
    magpie_data_start = .;
    *(.data .data.*)
    . = ALIGN(4);
    magpie_data_end = .;
  } > RAM AT > LOW
  magpie_data_source = LOADADDR(.data);

  .text : { *(.text .text.* .rodata .rodata.*) } > LOW
  .text_high : { *(.text .text.* .rodata .rodata.*) } > HIGH

  ASSERT(ORIGIN(LOW) + LENGTH(LOW) == magpie_records_start && ORIGIN(HIGH) >= magpie_records_end,
         "the image runs into its flash record")

  /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}

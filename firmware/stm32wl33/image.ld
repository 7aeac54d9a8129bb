/* An image for the STM32WL33CC. The regions are the budgets of memory_map.h, so one that outgrows them
   fails to link. */
MEMORY
{
  FLASH (rx) : ORIGIN = 0x10040000, LENGTH = 64K
  RAM (rw) : ORIGIN = 0x20000030, LENGTH = 16K - 0x30 /* The boot ROM owns the first 0x30 bytes. */
}

ENTRY(magpie_reset)

SECTIONS
{
  .text :
  {
    KEEP(*(.vectors))
    ASSERT(ABSOLUTE(.) == ORIGIN(FLASH) + 0xC0, "the provisioning record must follow the vector table");
    KEEP(*(.provisioning))
    *(.text .text.* .rodata .rodata.*)
    . = ALIGN(8);
  } > FLASH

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
  } > RAM AT > FLASH
  magpie_data_source = LOADADDR(.data);

  .init_array : { KEEP(*(.preinit_array* .init_array*)) } > FLASH
  ASSERT(SIZEOF(.init_array) == 0, "start-up runs no constructors: make the variable constinit")

  ASSERT(magpie_data_source + SIZEOF(.data) <= magpie_records_start, "the image runs into its flash record")

  /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}

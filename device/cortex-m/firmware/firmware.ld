INCLUDE memory.ld
ENTRY(reset_handler)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    KEEP(*(.interrupts))
    *(.text* .rodata*)
  } > FLASH

  .data : ALIGN(4) {
    data_start = .;
    *(.data*)
    . = ALIGN(4);
    data_end = .;
  } > RAM AT > FLASH
  data_load = LOADADDR(.data);

  /* Last in flash, so that another model can be written there without linking again. */
  .model ALIGN(data_load + SIZEOF(.data), 4) : {
    model_start = .;
    KEEP(*(.model))
  } > FLASH

  .bss (NOLOAD) : ALIGN(4) {
    bss_start = .;
    *(.bss* COMMON)
    . = ALIGN(4);
    bss_end = .;
  } > RAM

  /DISCARD/ : { *(.ARM.exidx*) }
}

flash_end = ORIGIN(FLASH) + LENGTH(FLASH);
stack_top = ORIGIN(RAM) + LENGTH(RAM);
ASSERT(stack_top - bss_end >= 2048, "no room in RAM for the stack: train a smaller model with --max-bytes")

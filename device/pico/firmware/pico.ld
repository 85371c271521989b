/* The program lies in flash after the boot block, and runs from RAM. The code that a typed model does not run once it is
   open is an overlay, just below the stack, and that model's weights can take its place. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 2M
  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 264K
}
ENTRY(reset_handler)
STACK_BYTES = 4K;
stack_top = ORIGIN(RAM) + LENGTH(RAM);
program_load = ORIGIN(FLASH) + 256;

SECTIONS {
  .boot : { KEEP(*(.boot)) } > FLASH

  /* First, since the first pattern that fits a function gets it. */
  .overlay stack_top - STACK_BYTES - SIZEOF(.overlay) : AT(program_load + SIZEOF(.program)) {
    overlay_start = .;
    INCLUDE overlay.ld
    . = ALIGN(16);
    /* The export reads this last word, to refuse a model that would not run. */
    LONG(0) LONG(0) LONG(0) LONG(spare_end - spare_start)
    overlay_end = .;
  }

  .program ORIGIN(RAM) : AT(program_load) {
    program_start = .;
    KEEP(*(.vectors))
    KEEP(*(.interrupts))
    *(.text* .rodata* .data*)
    . = ALIGN(16);
    program_end = .;
  }

  .bss program_end (NOLOAD) : {
    bss_start = .;
    *(SORT_BY_ALIGNMENT(.bss*) COMMON)
    . = ALIGN(4);
    bss_end = .;
  }

  /DISCARD/ : { *(.ARM.exidx*) }
}

overlay_load = LOADADDR(.overlay);
settings = overlay_load + SIZEOF(.overlay);
/* The boot block has already copied the variables with the code. */
data_load = 0;
data_start = 0;
data_end = 0;
spare_start = bss_end;
spare_end = overlay_start;
ASSERT(spare_start <= spare_end, "the program does not fit the RAM")

ENTRY(lifter_call)

SECTIONS {
  .text 0 : {
    KEEP(*(.entry))
    *(.text* .rodata*)
  }
  .writable : { *(.data* .bss* COMMON .got*) }
  /DISCARD/ : { *(.ARM.exidx*) }
}

ASSERT(SIZEOF(.writable) == 0, "the blob must not hold data or addresses")

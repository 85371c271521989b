ENTRY(reset_handler)

SECTIONS {
  .vectors 0 : { KEEP(*(.vectors)) }

  /* All that the measured code needs in flash. The rest of the program uses nothing of libgcc. */
  .measured : {
    measured_start = .;
    measured.o(.text* .rodata*)
    *libgcc.a:*(.text* .rodata*)
    measured_end = .;
  }

  .text : { *(.text* .rodata*) }
  .data 0x20000000 : { *(.data* .bss* COMMON) }
  /DISCARD/ : { *(.ARM.exidx*) }
}

stack_top = 0x20400000;

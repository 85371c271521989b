ENTRY(reset_handler)

SECTIONS {
  .vectors code_start : { KEEP(*(.vectors)) }

  /* All that the measured code needs in flash. The rest of the program uses nothing of libgcc. */
  .measured : {
    measured_start = .;
    measured.o(.text* .rodata* .srodata*)
    *libgcc.a:*(.text* .rodata*)
    measured_end = .;
  }

  .text : { *(.text* .rodata* .srodata*) }
  .data data_start : { *(.data* .sdata* .bss* .sbss* COMMON) }
  /DISCARD/ : { *(.ARM.exidx* .eh_frame) }
}

stack_top = data_start + 4M;

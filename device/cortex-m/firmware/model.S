  .section .model, "a"
  .incbin "model.lifter"

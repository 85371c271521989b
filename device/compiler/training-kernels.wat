;; The two inner loops of training, four floats at a time. Plain JavaScript takes about eight times as long over them.
;; Operands are byte addresses of float32 vectors, and sizes are in bytes: multiples of 16.
(module
  (import "host" "memory" (memory 1))

  ;; The sum of min((x - mean)^2 * precision, limit).
  (func (export "distance")
    (param $x i32) (param $mean i32) (param $precision i32) (param $size i32) (param $limit f32) (result f32)
    (local $sum v128) (local $difference v128)
    (loop $next
      (local.set $size (i32.sub (local.get $size) (i32.const 16)))
      (local.set $difference
        (f32x4.sub
          (v128.load (i32.add (local.get $x) (local.get $size)))
          (v128.load (i32.add (local.get $mean) (local.get $size)))))
      (local.set $sum
        (f32x4.add
          (local.get $sum)
          (f32x4.pmin
            (f32x4.mul
              (f32x4.mul (local.get $difference) (local.get $difference))
              (v128.load (i32.add (local.get $precision) (local.get $size))))
            (f32x4.splat (local.get $limit)))))
      (br_if $next (local.get $size)))
    (f32.add
      (f32.add (f32x4.extract_lane 0 (local.get $sum)) (f32x4.extract_lane 1 (local.get $sum)))
      (f32.add (f32x4.extract_lane 2 (local.get $sum)) (f32x4.extract_lane 3 (local.get $sum)))))

  ;; product = the sum over j below `columns` of column j times vector[j]. Columns lie one after another.
  (func (export "multiply")
    (param $product i32) (param $matrix i32) (param $vector i32) (param $size i32) (param $columns i32)
    (local $row i32) (local $entry i32) (local $factor i32) (local $end i32) (local $sum v128)
    (local.set $end (i32.add (local.get $vector) (i32.shl (local.get $columns) (i32.const 2))))
    (loop $rows
      (local.set $sum (v128.const i32x4 0 0 0 0))
      (local.set $entry (i32.add (local.get $matrix) (local.get $row)))
      (local.set $factor (local.get $vector))
      (loop $terms
        (local.set $sum
          (f32x4.add (local.get $sum) (f32x4.mul (v128.load (local.get $entry)) (v128.load32_splat (local.get $factor)))))
        (local.set $entry (i32.add (local.get $entry) (local.get $size)))
        (local.set $factor (i32.add (local.get $factor) (i32.const 4)))
        (br_if $terms (i32.lt_u (local.get $factor) (local.get $end))))
      (v128.store (i32.add (local.get $product) (local.get $row)) (local.get $sum))
      (local.set $row (i32.add (local.get $row) (i32.const 16)))
      (br_if $rows (i32.lt_u (local.get $row) (local.get $size))))))

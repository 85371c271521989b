;; The primitives of shared/arithmetic/primitives.ts, for the WebAssembly build.

(func $wide (param $a i32) (param $b i32) (param $shift i64) (result i32)
  (i32.wrap_i64
    (i64.shr_s (i64.mul (i64.extend_i32_s (local.get $a)) (i64.extend_i32_s (local.get $b))) (local.get $shift))))

(func $mulQ15 (param i32 i32) (result i32) (call $wide (local.get 0) (local.get 1) (i64.const 15)))
(func $mul32x16 (param i32 i32) (result i32) (call $wide (local.get 0) (local.get 1) (i64.const 16)))
(func $mulHigh (param i32 i32) (result i32) (call $wide (local.get 0) (local.get 1) (i64.const 32)))
(func $mul32xLow (param i32 i32) (result i32) (call $mul32x16 (local.get 0) (i32.extend16_s (local.get 1))))
(func $mul32xHigh (param i32 i32) (result i32) (call $mul32x16 (local.get 0) (i32.shr_s (local.get 1) (i32.const 16))))
(func $mulPair32x16 (param i32 i32 i32) (result i32)
  (i32.add (call $mul32xLow (local.get 0) (local.get 2)) (call $mul32xHigh (local.get 1) (local.get 2))))
(func $divide (param i32 i32) (result i32) (i32.div_s (local.get 0) (local.get 1)))
(func $leadingZeros (param i32) (result i32) (i32.clz (local.get 0)))
(func $hasSteering (param i32) (result i32) (local.get 0))
(func $wrapAdd (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))
(func $wrapSub (param i32 i32) (result i32) (i32.sub (local.get 0) (local.get 1)))
(func $wrapMul (param i32 i32) (result i32) (i32.mul (local.get 0) (local.get 1)))
(func $wrapShiftLeft (param i32 i32) (result i32) (i32.shl (local.get 0) (local.get 1)))
(func $hasModelChecks (param i32) (result i32) (local.get 0))
(func $hasVerifier (param i32) (result i32) (local.get 0))
(func $hasStage (param i32 i32) (result i32) (i32.ne (i32.and (local.get 0) (local.get 1)) (i32.const 0)))
(func $viewBytes (param i32 i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))
(func $viewInt16 (param i32 i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))
(func $viewInt32 (param i32 i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))

(func $saturate16 (param $value i32) (result i32)
  (select
    (local.get $value)
    (i32.xor (i32.shr_s (local.get $value) (i32.const 31)) (i32.const 32767))
    (i32.eq (local.get $value) (i32.extend16_s (local.get $value)))))

(func $at16 (param $array i32) (param $index i32) (result i32)
  (i32.add (local.get $array) (i32.shl (local.get $index) (i32.const 1))))

(func $sumOfLanes (param $lanes v128) (result i32)
  (i32.add
    (i32.add (i32x4.extract_lane 0 (local.get $lanes)) (i32x4.extract_lane 1 (local.get $lanes)))
    (i32.add (i32x4.extract_lane 2 (local.get $lanes)) (i32x4.extract_lane 3 (local.get $lanes)))))

;; All ones in the first `count` of eight lanes. The vector loops read up to 14 bytes past their arrays, and mask them.
(func $firstLanes (param $count i32) (result v128)
  (i16x8.lt_s (v128.const i16x8 0 1 2 3 4 5 6 7) (i16x8.splat (local.get $count))))

(func $dot16 (param $a i32) (param $aAt i32) (param $b i32) (param $bAt i32) (param $count i32) (result i32)
  (local $sums v128)
  (local.set $a (call $at16 (local.get $a) (local.get $aAt)))
  (local.set $b (call $at16 (local.get $b) (local.get $bAt)))
  (loop $eights
    (if (i32.gt_s (local.get $count) (i32.const 8))
      (then
        (local.set $sums
          (i32x4.add (local.get $sums) (i32x4.dot_i16x8_s (v128.load (local.get $a)) (v128.load (local.get $b)))))
        (local.set $a (i32.add (local.get $a) (i32.const 16)))
        (local.set $b (i32.add (local.get $b) (i32.const 16)))
        (local.set $count (i32.sub (local.get $count) (i32.const 8)))
        (br $eights))))
  (call $sumOfLanes
    (i32x4.add
      (local.get $sums)
      (i32x4.dot_i16x8_s
        (v128.and (v128.load (local.get $a)) (call $firstLanes (local.get $count)))
        (v128.load (local.get $b))))))

;; Eight values of z. Narrowing saturates the products to 16 bits, so that shifting them leaves 10.
(func $scaledGaps (param $x i32) (param $means i32) (param $scales i32) (result v128)
  (local $gaps v128) (local $factors v128)
  (local.set $gaps (i16x8.sub_sat_s (v128.load (local.get $x)) (v128.load (local.get $means))))
  (local.set $factors (v128.load8x8_u (local.get $scales)))
  (i16x8.shr_s
    (i16x8.narrow_i32x4_s
      (i32x4.extmul_low_i16x8_s (local.get $gaps) (local.get $factors))
      (i32x4.extmul_high_i16x8_s (local.get $gaps) (local.get $factors)))
    (i32.const 6)))

(func $scaledDistance
  (param $x i32) (param $means i32) (param $meansAt i32) (param $scales i32) (param $scalesAt i32) (param $count i32)
  (result i32)
  (local $sums v128) (local $z v128)
  (local.set $means (call $at16 (local.get $means) (local.get $meansAt)))
  (local.set $scales (i32.add (local.get $scales) (local.get $scalesAt)))
  (loop $eights
    (local.set $z (call $scaledGaps (local.get $x) (local.get $means) (local.get $scales)))
    (if (i32.gt_s (local.get $count) (i32.const 8))
      (then
        (local.set $sums (i32x4.add (local.get $sums) (i32x4.dot_i16x8_s (local.get $z) (local.get $z))))
        (local.set $x (i32.add (local.get $x) (i32.const 16)))
        (local.set $means (i32.add (local.get $means) (i32.const 16)))
        (local.set $scales (i32.add (local.get $scales) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 8)))
        (br $eights))))
  (call $sumOfLanes
    (i32x4.add
      (local.get $sums)
      (i32x4.dot_i16x8_s (v128.and (local.get $z) (call $firstLanes (local.get $count))) (local.get $z)))))

(func $packedDistance (param $x i32) (param $packed i32) (param $at i32) (param $count i32) (result i32)
  (local $sums v128) (local $terms v128) (local $gaps v128) (local $z v128)
  (local.set $packed (i32.add (local.get $packed) (local.get $at)))
  (loop $eights
    (local.set $terms (v128.load (local.get $packed)))
    (local.set $gaps
      (i16x8.sub_sat_s
        (v128.load (local.get $x))
        (i16x8.shr_u (i16x8.shl (local.get $terms) (i32.const 8)) (i32.const 3))))
    (local.set $terms (i16x8.shr_u (local.get $terms) (i32.const 8)))
    (local.set $z
      (i16x8.shr_s
        (i16x8.narrow_i32x4_s
          (i32x4.extmul_low_i16x8_s (local.get $gaps) (local.get $terms))
          (i32x4.extmul_high_i16x8_s (local.get $gaps) (local.get $terms)))
        (i32.const 6)))
    (local.set $sums (i32x4.add (local.get $sums) (i32x4.dot_i16x8_s (local.get $z) (local.get $z))))
    (local.set $x (i32.add (local.get $x) (i32.const 16)))
    (local.set $packed (i32.add (local.get $packed) (i32.const 16)))
    (local.set $count (i32.sub (local.get $count) (i32.const 8)))
    (br_if $eights (i32.gt_s (local.get $count) (i32.const 0))))
  (call $sumOfLanes (local.get $sums)))

(func $cappedDistance (param $x i32) (param $packed i32) (param $at i32) (param $count i32) (param $cap i32)
  (result i32)
  (local $distance i32)
  (local.set $distance (call $packedDistance (local.get $x) (local.get $packed) (local.get $at) (local.get $count)))
  (select (local.get $distance) (local.get $cap) (i32.lt_s (local.get $distance) (local.get $cap))))

;; A vector's lanes are four rows, and $early and $late hold the first two and the last two of four values in each.
(func $fourProducts (param $words v128) (param $early v128) (param $late v128) (result v128)
  (i32x4.add
    (i32x4.dot_i16x8_s (i32x4.shl (local.get $words) (i32.const 8)) (local.get $early))
    (i32x4.dot_i16x8_s (local.get $words) (local.get $late))))

;; Eight rows share each load of the vector. If four are left over, they are taken twice.
(func $multiplyRows (param $weights i32) (param $at i32) (param $vector i32) (param $vectorAt i32)
  (param $columns i32) (param $rows i32) (param $sums i32)
  (local $x i32) (local $end i32) (local $more i32) (local $lower i32)
  (local $early v128) (local $late v128) (local $upperSums v128) (local $lowerSums v128)
  (local.set $weights (i32.add (local.get $weights) (i32.shl (local.get $at) (i32.const 2))))
  (local.set $vector (call $at16 (local.get $vector) (local.get $vectorAt)))
  (local.set $end (call $at16 (local.get $vector) (local.get $columns)))
  (loop $eightRows
    (local.set $x (local.get $vector))
    (local.set $more (select (i32.const 4) (i32.const 0) (i32.gt_s (local.get $rows) (i32.const 4))))
    (local.set $lower (i32.add (local.get $weights) (i32.mul (local.get $more) (local.get $columns))))
    (local.set $upperSums (local.tee $lowerSums (v128.const i32x4 0 0 0 0)))
    (loop $fourColumns
      (local.set $early (v128.load32_splat (local.get $x)))
      (local.set $late (v128.load32_splat offset=4 (local.get $x)))
      (local.set $upperSums
        (i32x4.add
          (local.get $upperSums)
          (call $fourProducts (v128.load (local.get $weights)) (local.get $early) (local.get $late))))
      (local.set $lowerSums
        (i32x4.add
          (local.get $lowerSums)
          (call $fourProducts (v128.load (local.get $lower)) (local.get $early) (local.get $late))))
      (local.set $weights (i32.add (local.get $weights) (i32.const 16)))
      (local.set $lower (i32.add (local.get $lower) (i32.const 16)))
      (br_if $fourColumns (i32.lt_u (local.tee $x (i32.add (local.get $x) (i32.const 8))) (local.get $end))))
    (v128.store (local.get $sums) (local.get $upperSums))
    (v128.store (i32.add (local.get $sums) (i32.shl (local.get $more) (i32.const 2))) (local.get $lowerSums))
    (local.set $weights (local.get $lower))
    (local.set $sums (i32.add (local.get $sums) (i32.const 32)))
    (br_if $eightRows (i32.gt_s (local.tee $rows (i32.sub (local.get $rows) (i32.const 8))) (i32.const 0)))))

(func $scaleSums (param $sums i32) (param $factors i32) (param $factorsAt i32) (param $rows i32)
  (param $values i32) (param $addendsAt i32) (param $outputAt i32) (param $low i32) (param $high i32)
  (local $row i32) (local $pairs v128) (local $four v128) (local $scales v128)
  (local.set $factors (i32.add (local.get $factors) (i32.shl (local.get $factorsAt) (i32.const 2))))
  (loop $fourRows
    (local.set $four (v128.load (i32.add (local.get $sums) (i32.shl (local.get $row) (i32.const 2)))))
    (local.set $pairs (v128.load (i32.add (local.get $factors) (i32.shl (local.get $row) (i32.const 2)))))
    (local.set $scales (i32x4.shr_s (i32x4.shl (local.get $pairs) (i32.const 16)) (i32.const 16)))
    (local.set $four
      (i32x4.add
        (i32x4.mul (i32x4.shr_s (local.get $four) (i32.const 16)) (local.get $scales))
        (i32x4.shr_s
          (i32x4.mul (v128.and (local.get $four) (i32x4.splat (i32.const 65535))) (local.get $scales))
          (i32.const 16))))
    (local.set $four
      (i32x4.add (i32x4.shr_s (local.get $four) (i32.const 12)) (i32x4.shr_s (local.get $pairs) (i32.const 16))))
    (if (i32.ge_s (local.get $addendsAt) (i32.const 0))
      (then
        (local.set $four
          (i32x4.add
            (local.get $four)
            (v128.load16x4_s (call $at16 (local.get $values) (i32.add (local.get $addendsAt) (local.get $row))))))))
    (local.set $four
      (i32x4.max_s (i32x4.splat (local.get $low)) (i32x4.min_s (i32x4.splat (local.get $high)) (local.get $four))))
    (v128.store64_lane 0
      (call $at16 (local.get $values) (i32.add (local.get $outputAt) (local.get $row)))
      (i16x8.narrow_i32x4_s (local.get $four) (local.get $four)))
    (br_if $fourRows (i32.lt_s (local.tee $row (i32.add (local.get $row) (i32.const 4))) (local.get $rows)))))

(func $square (param $value i64) (result i64) (i64.mul (local.get $value) (local.get $value)))

(func $powerMoments (param $bins i32) (param $from i32) (param $to i32) (param $moments i32) (result i32)
  (local $at i32) (local $end i32) (local $total i64) (local $moment i64) (local $shift i64)
  (local.set $at (i32.add (local.get $bins) (i32.shl (local.get $from) (i32.const 3))))
  (local.set $end (i32.add (local.get $bins) (i32.shl (local.get $to) (i32.const 3))))
  (if (i32.lt_s (local.get $from) (local.get $to))
    (then
      (loop $next
        (local.set $moment (i64.add (local.get $moment) (local.get $total)))
        (local.set $total
          (i64.add
            (local.get $total)
            (i64.add
              (call $square (i64.load32_s (local.get $at)))
              (call $square (i64.load32_s offset=4 (local.get $at))))))
        (br_if $next (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 8))) (local.get $end))))))
  (local.set $shift
    (i64.sub (i64.const 64) (i64.clz (i64.shr_u (i64.or (local.get $total) (local.get $moment)) (i64.const 29)))))
  (i64.store32 (local.get $moments) (i64.shr_u (local.get $total) (local.get $shift)))
  (i64.store32 offset=4 (local.get $moments) (i64.shr_u (local.get $moment) (local.get $shift)))
  (i32.wrap_i64 (local.get $shift)))

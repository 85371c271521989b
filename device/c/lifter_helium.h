// The phone network's two primitives in Helium's vector instructions (Cortex-M55, M85). Included by lifter_arm.h.
#ifndef LIFTER_HELIUM_H
#define LIFTER_HELIUM_H

enum { LIFTER_HELIUM_COLUMNS = 16, LIFTER_HELIUM_BLOCKS = 10, LIFTER_HELIUM_BLOCK_BYTES = 34 * 4 };

/** What lifter_eightRows needs beyond the registers. It is copied to the stack, above eight zeros. */
typedef struct {
  const int16_t *vector;
  /** The turns of its loop, and the bytes of the first that are passed over. */
  int32_t turns, skipped;
  /** The bytes of four rows' weights, and those of the columns that it leaves. */
  int32_t groupBytes, leftBytes;
  const int32_t *end;
} lifter_rows_t;

#define LIFTER_HELIUM_ROW(sum, row) \
  "vmlava.s16 " sum ", " row ", q5\n vshl.i32 " row ", " row ", #8\n vmlava.s16 " sum ", " row ", q4\n"
/** Sixteen columns of four rows. The loads part the rows' words, which lie in turn. */
#define LIFTER_HELIUM_ROWS(weights, a, b, c, d)                                                  \
  "vld40.32 {q0, q1, q2, q3}, [" weights "]\n vld41.32 {q0, q1, q2, q3}, [" weights "]\n"        \
  "vld42.32 {q0, q1, q2, q3}, [" weights "]\n vld43.32 {q0, q1, q2, q3}, [" weights "]!\n"       \
  LIFTER_HELIUM_ROW(a, "q0") LIFTER_HELIUM_ROW(b, "q1") LIFTER_HELIUM_ROW(c, "q2") LIFTER_HELIUM_ROW(d, "q3")

// A sum must be in an even register. All eight hold one, so lr counts no loop, and the loop is written out instead.
static __attribute__((naked, noinline, unused)) void lifter_eightRows(__attribute__((unused)) const int32_t *weights,
                                                                      __attribute__((unused)) int32_t *sums,
                                                                      __attribute__((unused)) const lifter_rows_t *job) {
  __asm__("push {r3-r11, lr}\n vpush {d8-d11}\n"
          "ldm r2, {r3-r8}\n push {r3-r8}\n mov r11, r1\n mov r1, r0\n"
          "adr r9, 2f\n add r9, r5\n orr r9, r9, #1\n"
          "sub sp, #32\n vmov.i32 q0, #0\n vstrw.32 q0, [sp]\n vstrw.32 q0, [sp, #16]\n"
          "1: add r3, r1, r6\n ldm sp, {r0, r2, r4, r6, r8, r10, r12, lr}\n ldrd r5, r7, [sp, #32]\n bx r9\n"
          ".balign 4\n 2: .rept 10\n"
          "vld20.32 {q4, q5}, [r5]\n vld21.32 {q4, q5}, [r5]!\n"
          LIFTER_HELIUM_ROWS("r1", "r0", "r2", "r4", "r6") LIFTER_HELIUM_ROWS("r3", "r8", "r10", "r12", "lr")
          ".endr\n subs r7, #1\n bne 2b\n"
          "stmia r11!, {r0, r2, r4, r6, r8, r10, r12, lr}\n"
          "ldrd r6, r7, [sp, #44]\n add r1, r3, r7\n ldr r0, [sp, #52]\n cmp r11, r0\n blo 1b\n"
          "add sp, #56\n vpop {d8-d11}\n pop {r3-r11, pc}");
}

// Rows and columns that do not fill a block go to the DSP instructions.
static __attribute__((noinline, unused)) void multiplyRows(const int32_t *weights, int32_t at, const int16_t *vector,
                                                           int32_t vectorAt, int32_t columns, int32_t rows,
                                                           int32_t *sums) {
  const int32_t blocks = columns / LIFTER_HELIUM_COLUMNS, left = columns % LIFTER_HELIUM_COLUMNS;
  const int32_t done = blocks > 0 ? rows & ~7 : 0, turns = (blocks + LIFTER_HELIUM_BLOCKS - 1) / LIFTER_HELIUM_BLOCKS;
  const int32_t skipped = (turns * LIFTER_HELIUM_BLOCKS - blocks) * LIFTER_HELIUM_BLOCK_BYTES;
  const lifter_rows_t job = {vector + vectorAt, turns, skipped, 4 * columns, 4 * left, sums + done};
  if (done > 0) lifter_eightRows(weights + at, sums, &job);
  for (int32_t row = 0; left > 0 && row < done; row += 4, at += columns) {
    int32_t more[4];
    lifter_multiplyPairs(weights, at + columns - left, vector, vectorAt + columns - left, left, 4, more);
    for (int32_t i = 0; i < 4; i++) sums[row + i] = (int32_t)((uint32_t)sums[row + i] + (uint32_t)more[i]);
  }
  if (left == 0) at += done / 4 * columns;
  if (done < rows) lifter_multiplyPairs(weights, at, vector, vectorAt, columns, rows - done, sums + done);
}

#define LIFTER_HELIUM_SCALE(addition)                                                                         \
  __asm__ volatile("vdup.32 q2, %[low]\n vdup.32 q3, %[high]\n dls lr, %[turns]\n"                            \
                   "1: vldrw.32 q1, [%[factors]], #16\n vldrw.32 q0, [%[sums]], #16\n vshl.i32 q4, q1, #16\n" \
                   "vmulh.s32 q0, q0, q4\n vshr.s32 q0, q0, #12\n vshr.s32 q1, q1, #16\n"                     \
                   "vadd.i32 q0, q0, q1\n" addition "vmax.s32 q0, q0, q2\n vmin.s32 q0, q0, q3\n"             \
                   "vstrh.32 q0, [%[output]], #8\n le lr, 1b"                                                 \
                   : [sums] "+r"(sums), [factors] "+r"(factors), [addends] "+l"(addends), [output] "+l"(output) \
                   : [turns] "r"(rows >> 2), [low] "r"(low), [high] "r"(high)                                 \
                   : "lr", "q0", "q1", "q2", "q3", "q4", "memory")

#define LIFTER_HAS_SCALE_SUMS
LIFTER_INLINE void scaleSums(const int32_t *sums, const int32_t *factors, int32_t factorsAt, int32_t rows,
                             int16_t *values, int32_t addendsAt, int32_t outputAt, int32_t low, int32_t high) {
  const int16_t *addends = addendsAt < 0 ? values : values + addendsAt;
  int16_t *output = values + outputAt;
  factors += factorsAt;
  if (addendsAt < 0) LIFTER_HELIUM_SCALE("");
  else LIFTER_HELIUM_SCALE("vldrh.s32 q1, [%[addends]], #8\n vadd.i32 q0, q0, q1\n");
}

#endif

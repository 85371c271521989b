import type { Int } from "./formats.js";

export function minimum(a: Int, b: Int): Int {
  return a < b ? a : b;
}

export function maximum(a: Int, b: Int): Int {
  return a > b ? a : b;
}

export function clamp(value: Int, low: Int, high: Int): Int {
  return value < low ? low : value > high ? high : value;
}

export function magnitude(value: Int): Int {
  return value < 0 ? 0 - value : value;
}

/** value / 2^count to the nearest integer, halves upwards. count is 1 to 30. */
export function roundShift(value: Int, count: Int): Int {
  return ((value >> (count - 1)) + 1) >> 1;
}

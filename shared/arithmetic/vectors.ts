import type { Int } from "./formats.js";

export function fill16(values: Int16Array, count: Int, value: Int): void {
  for (let i = 0; i < count; i++) values[i] = value;
}

export function fill32(values: Int32Array, count: Int, value: Int): void {
  for (let i = 0; i < count; i++) values[i] = value;
}

export function copy16(to: Int16Array, toAt: Int, from: Int16Array, fromAt: Int, count: Int): void {
  for (let i = 0; i < count; i++) to[toAt + i] = from[fromAt + i];
}

export function copy32(to: Int32Array, toAt: Int, from: Int32Array, fromAt: Int, count: Int): void {
  for (let i = 0; i < count; i++) to[toAt + i] = from[fromAt + i];
}

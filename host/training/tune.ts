export function tune(name: string, value: number): number {
  return Number(process.env[`T_${name}`] ?? value);
}
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
export function cached<T>(make: () => T): T {
  const path = process.env.T_CACHE;
  if (path && existsSync(path)) return deserialize(readFileSync(path)) as T;
  const value = make();
  if (path) writeFileSync(path, serialize(value));
  return value;
}

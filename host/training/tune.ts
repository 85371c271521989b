export function tune(name: string, value: number): number {
  return Number(process.env[`T_${name}`] ?? value);
}

/** Whether a device's name stands for something that runs on this computer, and not for a serial port. */
export function isEmulated(device: string): boolean {
  return ["sim", "virtual", "qemu", "pico"].includes(device) || /\.uf2$/i.test(device);
}

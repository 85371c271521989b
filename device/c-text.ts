// Values as C source.

/** A string literal of UTF-8 in plain ASCII. Three-digit octal escapes swallow nothing after them, and form no trigraph. */
export function cString(text: string): string {
  const escaped = [...new TextEncoder().encode(text)].map((byte) => {
    const character = String.fromCharCode(byte);
    return /[\w .,'+-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `"${escaped.join("")}"`;
}

/** `declaration = {items};`, wrapped. */
export function cArray(declaration: string, items: Iterable<string | number>): string {
  const rows = [""];
  for (const item of items) {
    const text = ` ${item === -2147483648 ? "INT32_MIN" : item},`;
    if (rows[rows.length - 1].length + text.length > 118) rows.push("");
    rows[rows.length - 1] += text;
  }
  return `${declaration} = {\n${rows.map((row) => ` ${row}\n`).join("")}};\n`;
}

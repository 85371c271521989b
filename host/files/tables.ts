const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** A line of tab-separated cells. A cell is quoted only if it would otherwise be misread. */
export function tsvLine(cells: string[]): string {
  return cells.map((cell) => (/^"|[\t\r\n]/.test(cell) ? quoted(cell) : cell)).join("\t") + "\n";
}

/** A line of CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvLine(cells: (string | number | null)[]): string {
  const encode = (cell: string | number | null): string => {
    if (typeof cell !== "string") return String(cell ?? "");
    const text = cell.replace(/^[=+\-@\t\r]/, "'$&");
    return /[",\r\n]/.test(text) ? quoted(text) : text;
  };
  return cells.map(encode).join(",") + "\n";
}

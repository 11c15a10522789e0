// Save rows as a file that a spreadsheet opens without running any of it.

import { html } from "./dom.js";

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const inert = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) ? `'${value}` : value;
  return `"${inert.replace(/[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]/g, " ").replaceAll('"', '""')}"`;
}

export function saveCsv(name, rows) {
  const text = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  // The mark at the start tells Excel that the file is UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

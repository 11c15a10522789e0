// Undo the packing of embedding.py and columns.py.

function inflate(packed) {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

export function unpackJson(packed) {
  return inflate(packed).json();
}

/** A function of (column, row), which gives null where there is no value or no such column. */
export async function unpackColumns(element) {
  const levels = await unpackJson(element.dataset.levels);
  const bytes = new Uint8Array(await inflate(element.textContent).arrayBuffer());
  const nRows = Number(element.dataset.rows);
  const columns = new Map();
  let start = 0;
  for (const [name, values] of Object.entries(levels)) {
    const nBytes = Math.ceil(Math.log2(values.length) / 8);
    columns.set(name, { values, start, nBytes });
    start += nBytes * nRows;
  }
  return (name, row) => {
    const column = columns.get(name);
    if (!column) return null;
    let index = 0;
    for (let n = 0; n < column.nBytes; n++)
      index |= bytes[column.start + n * nRows + row] << (8 * n);
    return column.values[index];
  };
}

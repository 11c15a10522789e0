// Undo the packing of embedding.py.

function inflate(packed) {
  const binary = atob(packed);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

export function unpackJson(packed) {
  return inflate(packed).json();
}

export async function unpackFloats(packed) {
  return new Float32Array(await inflate(packed).arrayBuffer());
}

// Reads the ZIP that /v1/bundle sends: each entry has its sizes in its header, and is stored or deflated.

const ENTRY_SIGNATURE = 0x04034b50;
const HEADER_BYTES = 30;
const DEFLATED = 8;

/** A Map from each file's name to its Blob. */
export async function unzip(archive) {
  const files = new Map();
  for (let offset = 0; ;) {
    const header = new DataView(await archive.slice(offset, offset + HEADER_BYTES).arrayBuffer());
    if (header.getUint32(0, true) !== ENTRY_SIGNATURE) return files;
    const nameEnd = offset + HEADER_BYTES + header.getUint16(26, true);
    const name = await archive.slice(offset + HEADER_BYTES, nameEnd).text();
    const start = nameEnd + header.getUint16(28, true);
    offset = start + header.getUint32(18, true);
    const data = archive.slice(start, offset);
    files.set(name, header.getUint16(8, true) === DEFLATED ? await inflate(data) : data);
  }
}

function inflate(blob) {
  return new Response(blob.stream().pipeThrough(new DecompressionStream("deflate-raw"))).blob();
}

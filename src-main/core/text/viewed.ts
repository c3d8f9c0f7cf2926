/** Bytes, with a view that takes them four at a time: for loops that run once for each line of a large file. */
export interface Viewed {
  bytes: Buffer;
  view: DataView;
}

export function viewed(bytes: Buffer): Viewed {
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/** For about a line's worth, this is cheaper than the native call behind `copy` or `set`. */
export function copyBytes(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  length: number,
): void {
  let done = 0;
  for (; done + 4 <= length; done += 4) target.setInt32(to + done, source.getInt32(from + done, true), true);
  for (; done < length; done++) target.setUint8(to + done, source.getUint8(from + done));
}

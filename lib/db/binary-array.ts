// node-postgres sends a Buffer parameter in binary. An array in that form needs no escaping here and no parsing there.

const HEADER_BYTES = 20;
const NULL_LENGTH = -1;

interface ElementType<Value> {
  oid: number;
  /** At least as many bytes as `write` needs. */
  room(value: Value): number;
  /** Returns the offset after the value. */
  write(buffer: Buffer, value: Value, offset: number): number;
}

export type ArrayEncoder<Value> = (values: readonly (Value | null | undefined)[]) => Buffer;

function arrayOf<Value>({ oid, room, write }: ElementType<Value>): ArrayEncoder<Value> {
  return (values) => {
    let size = HEADER_BYTES;
    for (const value of values) size += value === null || value === undefined ? 4 : 4 + room(value);
    const buffer = Buffer.allocUnsafe(size);
    // One dimension, which may hold nulls, and starts at 1.
    let at = [1, 1, oid, values.length, 1].reduce((offset, word) => buffer.writeInt32BE(word, offset), 0);
    for (const value of values) {
      const start = at + 4;
      const isNull = value === null || value === undefined;
      at = isNull ? start : write(buffer, value, start);
      buffer.writeInt32BE(isNull ? NULL_LENGTH : at - start, start - 4);
    }
    return buffer.subarray(0, at);
  };
}

// A UTF-16 unit takes at most three bytes in UTF-8.
const AS_TEXT = {
  room: (value: string) => 3 * value.length,
  write: (buffer: Buffer, value: string, offset: number) => offset + buffer.write(value, offset),
};

export const textArray = arrayOf<string>({ oid: 25, ...AS_TEXT });
/** Takes JSON texts. */
export const jsonArray = arrayOf<string>({ oid: 114, ...AS_TEXT });
export const byteaArray = arrayOf<Buffer>({
  oid: 17,
  room: (value) => value.length,
  write: (buffer, value, offset) => offset + value.copy(buffer, offset),
});
export const float8Array = arrayOf<number>({
  oid: 701,
  room: () => 8,
  write: (buffer, value, offset) => buffer.writeDoubleBE(value, offset),
});
export const int4Array = arrayOf<number>({
  oid: 23,
  room: () => 4,
  write: (buffer, value, offset) => buffer.writeInt32BE(value, offset),
});

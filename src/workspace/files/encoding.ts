import { isUtf8 } from 'node:buffer';

export interface Encoding {
  readonly name: 'utf8' | 'utf16le' | 'utf16be' | 'latin1';
  readonly mark: readonly number[];
}

const MARKED: readonly Encoding[] = [
  { name: 'utf8', mark: [0xef, 0xbb, 0xbf] },
  { name: 'utf16le', mark: [0xff, 0xfe] },
  { name: 'utf16be', mark: [0xfe, 0xff] },
];
const UTF8: Encoding = { name: 'utf8', mark: [] };

/** Latin-1 stands for every one-byte code page: it maps each byte to a character and back without loss. */
export function detectEncoding(bytes: Buffer): Encoding {
  const marked = MARKED.find(({ mark }) => mark.every((byte, index) => bytes[index] === byte));
  if (marked && marked.name !== 'utf8') return marked;
  const unmarked = unmarkedUtf16Of(bytes);
  if (unmarked) return unmarked;
  if (isUtf8(bytes)) return marked ?? UTF8;
  return { name: 'latin1', mark: marked?.mark ?? [] };
}

/** Source starts with ASCII, so in UTF-16 every other byte of its start is zero. */
function unmarkedUtf16Of(bytes: Buffer): Encoding | undefined {
  if (bytes.length % 2 !== 0 || bytes.length < 4) return undefined;
  if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return { name: 'utf16le', mark: [] };
  if (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]) return { name: 'utf16be', mark: [] };
  return undefined;
}

export function compilerCanDecode({ name, mark }: Encoding): boolean {
  return name === 'utf8' || (name !== 'latin1' && mark.length > 0);
}

export function decode(bytes: Buffer, { name, mark }: Encoding): string {
  if (name !== 'utf16be') return bytes.toString(name, mark.length);
  const wholeUnits = bytes.subarray(mark.length, bytes.length - (bytes.length % 2));
  return Buffer.from(wholeUnits).swap16().toString('utf16le');
}

export function decodeAsDetected(bytes: Buffer): string {
  return decode(bytes, detectEncoding(bytes));
}

export function encode(text: string, { name, mark }: Encoding): Buffer {
  const body = name === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, name);
  return Buffer.concat([Buffer.from(mark), body]);
}

import fs from 'node:fs';
import { decode, detectEncoding, type Encoding } from './encoding.js';
import { getOrCompute } from '../../support/collections.js';
import { codeOf, messageOf } from '../../support/errors.js';
import { MAX_FILE_BYTES } from './limits.js';

export interface SourceText {
  readonly text: string;
  readonly encoding: Encoding;
  /** Why the file cannot be analysed. Its text is then empty. */
  readonly refusal?: string;
  /** An MPEG transport stream, which shares the extension `.ts` and is no code at all. */
  readonly isVideo?: true;
}

/** Contents that stand in for those on disk; `undefined` hides a file. */
export type Overlay = ReadonlyMap<string, Buffer | undefined>;

/** The files as one run sees them: each is read once, and an overlay goes before the disk. */
export class Disk {
  readonly overlay: Overlay;
  /** Every file read or looked for by `text` and `exists`: the configuration that a result depends on. */
  readonly consulted = new Set<string>();
  private readonly sources = new Map<string, SourceText | undefined>();
  private readonly present = new Map<string, boolean>();
  private readonly base: Disk | undefined;

  constructor(overlay: Overlay = new Map(), base?: Disk) {
    this.overlay = overlay;
    this.base = base;
  }

  /** The disk from which `with` has made this one. */
  get original(): Disk {
    return this.base ?? this;
  }

  /** The same files with some replaced. */
  with(changes: Overlay): Disk {
    return new Disk(new Map([...this.overlay, ...changes]), this.original);
  }

  source(file: string): SourceText | undefined {
    if (this.base && !this.overlay.has(file)) return this.base.source(file);
    return getOrCompute(this.sources, file, () => this.load(file));
  }

  /** The text of a configuration file. */
  text(file: string): string | undefined {
    return this.exists(file) ? this.source(file)?.text : undefined;
  }

  exists(file: string): boolean {
    this.consulted.add(file);
    if (this.overlay.has(file)) return this.overlay.get(file) !== undefined;
    return getOrCompute(this.present, file, () => statOf(file)?.isFile() ?? false);
  }

  isHidden(file: string): boolean {
    return this.overlay.has(file) && this.overlay.get(file) === undefined;
  }

  private load(file: string): SourceText | undefined {
    if (this.overlay.has(file)) {
      const bytes = this.overlay.get(file);
      return bytes && toSourceText(bytes);
    }
    try {
      return readSourceText(file);
    } catch (error) {
      return codeOf(error) === 'ENOENT' ? undefined : refused(`it cannot be read: ${messageOf(error)}`);
    }
  }
}

/** Follows links. A missing file, a dangling link and a link cycle all give `undefined`. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function readSourceText(file: string): SourceText {
  const descriptor = fs.openSync(file, 'r');
  try {
    const { size } = fs.fstatSync(descriptor);
    if (size <= MAX_FILE_BYTES) return toSourceText(readUpTo(descriptor, size));
    return isVideo(readUpTo(descriptor, VIDEO_PACKET_BYTES * 3)) ? VIDEO : tooLarge(size);
  } finally {
    fs.closeSync(descriptor);
  }
}

function readUpTo(descriptor: number, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  let length = 0;
  while (length < size) {
    const read = fs.readSync(descriptor, bytes, length, size - length, length);
    if (read === 0) break;
    length += read;
  }
  return bytes.subarray(0, length);
}

function toSourceText(bytes: Buffer): SourceText {
  if (bytes.length > MAX_FILE_BYTES) return tooLarge(bytes.length);
  const encoding = detectEncoding(bytes);
  const text = decode(bytes, encoding);
  if (!isBinary(text, encoding)) return { text, encoding };
  return isVideo(bytes) ? VIDEO : refused('it is a binary file');
}

const VIDEO: SourceText = { ...refused('it is a video'), isVideo: true };
const VIDEO_PACKET_BYTES = 188;
const VIDEO_PACKET_MARK = 0x47;

function isVideo(bytes: Buffer): boolean {
  return bytes.includes(0) && [0, 1, 2].every(packet => bytes[packet * VIDEO_PACKET_BYTES] === VIDEO_PACKET_MARK);
}

/** A NUL may stand in a string literal, but not in a file that is no valid Unicode or is full of them. */
function isBinary(text: string, encoding: Encoding): boolean {
  if (!text.includes('\0')) return false;
  return encoding.name === 'latin1' || text.slice(0, 4096).split('\0').length > 16;
}

function tooLarge(size: number): SourceText {
  const megabytes = (count: number): string => `${Number((count / 1024 / 1024).toFixed(1))} MB`;
  return refused(`it is ${megabytes(size)}, over the limit of ${megabytes(MAX_FILE_BYTES)}`);
}

function refused(refusal: string): SourceText {
  return { text: '', encoding: { name: 'utf8', mark: [] }, refusal };
}

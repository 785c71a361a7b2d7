import fs from 'node:fs';
import type { SyncTransport } from 'typescript/sync/transport';
import { codeOf } from '../../support/errors.js';

/** All that another thread needs to talk to the same compiler process. */
export interface ChannelAddress {
  readonly input: number;
  readonly output: number;
  readonly lock: Int32Array;
}

/** A request that another thread is making. */
export interface Errand {
  readonly isDone: () => boolean;
  /** Waits for it. Gives nothing if it has failed, so that the caller asks for itself and meets the error there. */
  readonly answer: () => string | undefined;
}

export const CONNECTION_LOST = 'The connection to the compiler was lost';

// A message is a MessagePack array of three: its type, then a method name and a payload as binaries.
const ARRAY_OF_THREE = 0x93;
const [REQUEST, RESPONSE] = [1, 4];
const [BIN8, BIN32] = [0xc4, 0xc6];
const SIZE_BYTES = 4;

const [UNLOCKED, LOCKED] = [0, 1];

/**
 * A connection to the compiler that several threads can share, each holding a lock for one request and its answer. So
 * one thread analyses while the compiler works for another.
 */
export class Channel implements SyncTransport {
  readonly lastBytesSent = 0;
  readonly lastBytesReceived = 0;
  readonly address: ChannelAddress;
  /** May answer a request for a syntax tree in the compiler's place. */
  shortCut: ((request: string) => Uint8Array | undefined) | undefined;
  /** May hand a request to another thread, one at a time. */
  courier: ((method: string, payload: string) => Errand | undefined) | undefined;
  private readonly start = Buffer.allocUnsafe(256 * 1024);

  constructor(address: ChannelAddress) {
    this.address = address;
  }

  requestSync(method: string, payload: string): string {
    return this.request(method, Buffer.from(payload)).toString();
  }

  requestBinarySync(method: string, payload: Uint8Array): Uint8Array {
    const ready = method === 'getSourceFile' ? this.shortCut?.(Buffer.from(payload).toString()) : undefined;
    if (ready) return ready;
    const answer = this.request(method, payload);
    return answer.buffer === this.start.buffer ? new Uint8Array(answer) : answer;
  }

  close(): void {
    // The pipes belong to the process, which `Compiler` stops.
  }

  /** A short answer is a view of `start`, and holds only until the next request. */
  private request(method: string, payload: Uint8Array): Buffer {
    const message = requestMessage(method, payload);
    const { lock, input } = this.address;
    while (Atomics.compareExchange(lock, 0, UNLOCKED, LOCKED) !== UNLOCKED) Atomics.wait(lock, 0, LOCKED);
    try {
      for (let sent = 0; sent < message.length;) sent += patiently(() => fs.writeSync(input, message, sent));
      return this.receive(method.length);
    } finally {
      Atomics.store(lock, 0, UNLOCKED);
      Atomics.notify(lock, 0, 1);
    }
  }

  private receive(nameLength: number): Buffer {
    const { start } = this;
    const markerAt = 4 + nameLength;
    let filled = this.fill(start, 0, markerAt + 1);
    const sizeBytes = 1 << ((start[markerAt] ?? 0) - BIN8);
    const payloadAt = markerAt + 1 + sizeBytes;
    filled = this.fill(start, filled, payloadAt);
    const size = start.readUIntBE(markerAt + 1, sizeBytes);
    const payload = this.readPayload(payloadAt, size, filled);
    if (start[1] !== RESPONSE) throw new Error(payload.toString());
    return payload;
  }

  /** `start` holds the first `filled` bytes of the message. A payload that does not fit there gets its own buffer. */
  private readPayload(payloadAt: number, size: number, filled: number): Buffer {
    const { start } = this;
    const fits = payloadAt + size <= start.length;
    const payload = fits ? start.subarray(payloadAt, payloadAt + size) : Buffer.allocUnsafeSlow(size);
    const present = fits ? filled - payloadAt : start.copy(payload, 0, payloadAt, filled);
    this.fill(payload, present, size);
    return payload;
  }

  private fill(buffer: Buffer, from: number, atLeast: number): number {
    let filled = from;
    while (filled < atLeast) {
      const at = filled;
      const read = patiently(() => fs.readSync(this.address.output, buffer, at, buffer.length - at, null));
      if (read === 0) throw new Error(CONNECTION_LOST);
      filled += read;
    }
    return filled;
  }
}

function requestMessage(method: string, payload: Uint8Array): Buffer {
  const header = [ARRAY_OF_THREE, REQUEST, BIN8, method.length, ...Buffer.from(method), BIN32];
  const message = Buffer.allocUnsafe(header.length + SIZE_BYTES + payload.length);
  message.set(header);
  message.writeUInt32BE(payload.length, header.length);
  message.set(payload, header.length + SIZE_BYTES);
  return message;
}

/** Tries again where a pipe turns out not to block, or a signal cuts in. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (!['EAGAIN', 'EINTR'].includes(codeOf(error) ?? '')) throw new Error(CONNECTION_LOST, { cause: error });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

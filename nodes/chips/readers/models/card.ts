/** A card of ISO/IEC 14443-3 type A, as far as selecting it. Frames are bits, in the order sent. */

export type Bits = number[];

export function toBits(bytes: Iterable<number>): Bits {
  return [...bytes].flatMap((byte) => Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1));
}

export function toBytes(bits: Bits): number[] {
  const bytes = new Uint8Array(Math.ceil(bits.length / 8));
  bits.forEach((bit, at) => void (bytes[at >> 3]! |= bit << (at & 7)));
  return [...bytes];
}

/** x¹⁶ + x¹² + x⁵ + 1, a byte at a time. Gives the low byte, then the high. */
export function crc16(bytes: number[], preset = 0x6363): [number, number] {
  let crc = preset;
  for (const byte of bytes) {
    let mixed = (byte ^ crc) & 0xff;
    mixed = (mixed ^ (mixed << 4)) & 0xff;
    crc = (crc >> 8) ^ (mixed << 8) ^ (mixed << 3) ^ (mixed >> 4);
  }
  return [crc & 0xff, crc >> 8];
}

function isSealed(bytes: number[], length: number): boolean {
  const [low, high] = crc16(bytes.slice(0, -2));
  return bytes.length === length && bytes.at(-2) === low && bytes.at(-1) === high;
}

export class Card {
  private state: 'idle' | 'ready' | 'active' | 'halt' = 'idle';
  /** Where a frame that the card does not expect sends it. */
  private rest: 'idle' | 'halt' = 'idle';
  private level = 0;

  constructor(
    readonly uid: Buffer,
    readonly sak: number,
  ) {}

  /** It left the field, or the field went off. */
  powerOff(): void {
    this.state = this.rest = 'idle';
  }

  hear(frame: Bits): Bits | undefined {
    const { state } = this;
    const bytes = toBytes(frame);
    this.state = this.rest;
    if (state === 'ready') return this.single(frame, bytes);
    if (state === 'active') {
      if (bytes[0] === 0x50 && isSealed(bytes, 4)) this.state = this.rest = 'halt';
      return undefined;
    }
    const isCalled = bytes[0] === 0x52 || (bytes[0] === 0x26 && state === 'idle');
    if (frame.length !== 7 || !isCalled) return undefined;
    this.state = 'ready';
    this.level = 0;
    return toBits([(this.lastLevel() << 6) | 0x04, 0x00]);
  }

  private lastLevel(): number {
    return (this.uid.length - 4) / 3;
  }

  /** ANTICOLLISION and SELECT. */
  private single(frame: Bits, bytes: number[]): Bits | undefined {
    const [command, count = 0] = bytes;
    const isLast = this.level === this.lastLevel();
    const rest = [...this.uid.subarray(3 * this.level)];
    const four = isLast ? rest : [0x88, ...rest.slice(0, 3)];
    const own = toBits([...four, four.reduce((a, b) => a ^ b)]);
    const given = frame.slice(16, 56);
    const isMine = given.every((bit, at) => bit === own[at]);
    if (command !== 0x93 + 2 * this.level || !isMine) return undefined;
    if (count !== 0x70) {
      if (frame.length !== 8 * (count >> 4) + (count & 0x0f)) return undefined;
      this.state = 'ready';
      return own.slice(given.length);
    }
    if (frame.length !== 72 || !isSealed(bytes, 9)) return undefined;
    this.state = isLast ? 'active' : 'ready';
    this.level++;
    const sak = isLast ? this.sak : 0x04;
    return toBits([sak, ...crc16([sak])]);
  }
}

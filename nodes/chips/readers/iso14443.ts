/** Finds one card among those in the field and reads its UID, by ISO/IEC 14443-3 type A. */

export interface Frame {
  bytes: readonly number[];
  /** How many bits of the last byte are sent, if not all. */
  lastBits?: number;
  /** The answer completes that byte, rather than starting one of its own. */
  isSplit?: boolean;
}

export interface Answer {
  bytes: Buffer;
  /** Whole bytes, with good parity and no collision. */
  isClean: boolean;
  /** Set if cards disagreed: the first such bit is this one, counted from 1, or a later one. */
  collisionAt?: number;
}

/** Gives undefined if no card answers. */
export type Transceive = (frame: Frame) => Promise<Answer | undefined>;

export interface Card {
  uid: string;
  type: string;
  /** For each cascade level, the four bytes and the check byte that select it. */
  parts: Buffer[];
}

/** `unreadable`: something answered, but with no UID that passed every check. */
export type Sighting = Card | 'none' | 'unreadable';

/** Unlike REQA, this wakes halted cards too. */
const WUPA: Frame = { bytes: [0x52], lastBits: 7 };
const HLTA = [0x50, 0x00];
const SELECT_BY_LEVEL = [0x93, 0x95, 0x97];
const WHOLE_PART = 0x70;
const PART_BYTES = 5;
const CASCADE_TAG = 0x88;
const SAK_UID_GOES_ON = 0x04;

/** By SAK, less its top bit, which Infineon's cards set (miguelbalboa/rfid, after NXP's AN10833). */
const TYPES: Record<number, string> = {
  0x00: 'MIFARE Ultralight or NTAG',
  0x08: 'MIFARE Classic 1K',
  0x09: 'MIFARE Mini',
  0x10: 'MIFARE Plus',
  0x11: 'MIFARE Plus',
  0x18: 'MIFARE Classic 4K',
};

function typeOf(sak: number): string {
  return TYPES[sak & 0x7f] ?? (sak & 0x20 ? 'ISO 14443-4' : sak & 0x40 ? 'ISO 18092' : 'unknown');
}

/** CRC_A. Over bytes that end in their own, it is 0. */
function crcOf(bytes: Iterable<number>): number {
  let crc = 0x6363;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return crc;
}

function withCrc(bytes: number[]): Frame {
  const crc = crcOf(bytes);
  return { bytes: [...bytes, crc & 0xff, crc >> 8] };
}

/**
 * The anticollision loop. Bits before a collision are every card's, and either value of the
 * collided bit is some card's, so to repeat what was heard up to there leaves fewer cards each time.
 */
async function askPart(send: Transceive, command: number): Promise<Buffer | undefined> {
  const part = Buffer.alloc(PART_BYTES);
  for (let known = 0; known <= 32;) {
    const [whole, lastBits] = [known >> 3, known & 7];
    const prefix = part.subarray(0, Math.ceil(known / 8));
    const bytes = [command, ((2 + whole) << 4) | lastBits, ...prefix];
    const answer = await send({ bytes, lastBits, isSplit: true });
    if (!answer?.bytes.length) return undefined;
    const sent = (1 << lastBits) - 1;
    const split = (part[whole]! & sent) | (answer.bytes[0]! & ~sent);
    answer.bytes.copy(part, whole);
    part[whole] = split;
    if (answer.collisionAt === undefined) {
      const check = part.reduce((sum, byte) => sum ^ byte);
      const isWhole = answer.isClean && whole + answer.bytes.length === PART_BYTES;
      return isWhole && check === 0 ? part : undefined;
    }
    known = Math.max(known + 1, answer.collisionAt);
  }
  return undefined;
}

/** Gives the SAK. A card answers only to its own bytes, so a mixture of two UIDs ends here. */
async function select(
  send: Transceive,
  command: number,
  part: Buffer,
): Promise<number | undefined> {
  const answer = await send(withCrc([command, WHOLE_PART, ...part]));
  const isGood = answer?.isClean && answer.bytes.length === 3 && crcOf(answer.bytes) === 0;
  return isGood ? answer.bytes[0] : undefined;
}

async function cascade(send: Transceive, wanted?: Card): Promise<Card | undefined> {
  const parts: Buffer[] = [];
  let uid = '';
  for (const [level, command] of SELECT_BY_LEVEL.entries()) {
    const part = wanted ? wanted.parts[level] : await askPart(send, command);
    const sak = part && (await select(send, command, part));
    if (!part || sak === undefined) return undefined;
    parts.push(part);
    if (!(sak & SAK_UID_GOES_ON)) {
      return { uid: uid + part.toString('hex', 0, 4), type: typeOf(sak), parts };
    }
    if (part[0] !== CASCADE_TAG) return undefined;
    uid += part.toString('hex', 1, 4);
  }
  return undefined;
}

/** Selects the `wanted` card, whatever others are there, or else any one card. */
export async function findCard(send: Transceive, wanted?: Card): Promise<Sighting> {
  if (!(await send(WUPA))) return 'none';
  const card = await cascade(send, wanted);
  // A card that is left selected, or half way there, ignores the next WUPA and seems to have gone.
  await send(withCrc(HLTA));
  return card ?? 'unreadable';
}

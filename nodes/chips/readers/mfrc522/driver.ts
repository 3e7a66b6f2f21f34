/** Sets an MFRC522 up, and passes frames through it. The bus is free whenever it waits. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../../lib/chip/link';
import { wait } from '../../../lib/chip/steps';
import type { Line } from '../../../lib/plan/transaction';
import { noChip, SpiError } from '../../../lib/values/errors';
import { hexDigits } from '../../../lib/values/numbers';
import type { Answer, Frame } from '../iso14443';
import { GAINS_DB, read, readFifo, REG, write, type ReaderSettings, type Write } from './mfrc522';

const COMMAND = { idle: 0x00, transceive: 0x0c, softReset: 0x0f, poweredDown: 0x10 };
const IRQ = { timer: 0x01, received: 0x20, all: 0x7f };
/** `spoilt` is a full FIFO, bad parity or a bad frame. */
const ERROR = { collision: 0x08, spoilt: 0x13 };
const FLUSH = 0x80;
const START_SEND = 0x80;
const POSITION_UNKNOWN = 0x20;
const ANTENNA_ON = 0x03;
/** Ticks of 25 µs. It is not the value at reset, so it also shows that the set-up still holds. */
const PRESCALER = 0xa9;
/** 1 ms. A card answers these frames within 0.1 ms, and the timer stops when it does. */
const TIMEOUT_TICKS = 40;

/** The longest frame and its answer or timeout take 1.9 ms. */
const FRAME_MS = 2;
const FRAME_CHECKS = 12;
/** Waits for the crystal, which only a reader that was without power needs to start. */
const RESET_WAITS_MS = [2, 10, 40, 50];
/** ISO/IEC 14443-3 gives a card 5 ms in the field before its first command. */
const CARD_START_MS = 7;

/** A fault that a reset may cure. */
export class ReaderFault extends SpiError {
  constructor(what: string, brief: string) {
    super(
      'SPI_CHIP_FAULT',
      `The reader ${what}. Check its 3.3 V supply and shorten its wires. With RST on a GPIO and that as the Reset line, the node can also restart it.`,
      brief,
    );
  }
}

export class SettingsLost extends ReaderFault {
  constructor() {
    super('lost its settings, as it does without power', 'reader resets');
  }
}

function setUpWrites({ gainDb }: ReaderSettings): Write[] {
  return [
    // The timer starts by itself at the end of each frame.
    [REG.timerMode, 0x80],
    [REG.prescaler, PRESCALER],
    [REG.reloadHigh, 0],
    [REG.reloadLow, TIMEOUT_TICKS],
    // Type A needs 100% modulation.
    [REG.txAsk, 0x40],
    [REG.rfConfig, ((GAINS_DB.indexOf(gainDb) + 2) << 4) | 0x08],
    [REG.txControl, 0x80 | ANTENNA_ON],
  ];
}

/** Restarts the reader by its RST pin, which must be low for 100 ns. */
export async function pulseReset(link: Link, line: Line): Promise<void> {
  await link.send([{ line, level: 0 }, wait(0.1), { line, level: 1 }]);
}

/** Clones have many versions, so any will do but that of a line which nothing drives. */
const isVersion = (version: number): boolean => version !== 0x00 && version !== 0xff;

function noReader(version: number, more = ''): SpiError {
  return noChip(
    `No MFRC522 answers: its version reads as ${hexDigits(version, 2)}${more}. Check the wiring: the pin marked SDA is its chip select, and RST must be high.`,
  );
}

/** Comes before any write, which another kind of chip on this select could take for a command. */
async function awaitVersion(link: Link): Promise<void> {
  let version = 0;
  for (const ms of [0, ...RESET_WAITS_MS]) {
    if (ms > 0) await sleep(ms);
    [version = 0] = await read(link, REG.version);
    if (isVersion(version)) return;
  }
  throw noReader(version);
}

/** Resets the reader, and with its field every card. */
export async function setUp(link: Link, settings: ReaderSettings): Promise<void> {
  await awaitVersion(link);
  await write(link, [REG.command, COMMAND.softReset]);
  let version = 0;
  for (const ms of RESET_WAITS_MS) {
    await sleep(ms);
    const reply = await read(link, REG.command, REG.version);
    version = reply[1]!;
    if (reply[0]! & COMMAND.poweredDown || !isVersion(version)) continue;
    await write(link, ...setUpWrites(settings));
    const [prescaler, reload] = await read(link, REG.prescaler, REG.reloadLow);
    if (prescaler === PRESCALER && reload === TIMEOUT_TICKS) return sleep(CARD_START_MS);
  }
  throw noReader(version, ', and it takes no settings');
}

async function fetchAnswer(link: Link): Promise<Answer> {
  const [error = 0, level = 0, control = 0, collision = 0] = await read(
    link,
    REG.error,
    REG.fifoLevel,
    REG.control,
    REG.collision,
  );
  const bytes = await readFifo(link, level & 0x7f);
  if (!(error & ERROR.collision)) {
    return { bytes, isClean: !(error & ERROR.spoilt) && (control & 0x07) === 0 };
  }
  // Drivers disagree on whether this counts the bits that were sent. It is a lower bound either way.
  const collisionAt = collision & POSITION_UNKNOWN ? 1 : collision & 0x1f || 32;
  return { bytes, isClean: false, collisionAt };
}

/** Throws `ReaderFault`. */
export async function transceive(link: Link, frame: Frame): Promise<Answer | undefined> {
  const { bytes, lastBits = 0, isSplit } = frame;
  const framing = (isSplit ? lastBits << 4 : 0) | lastBits;
  await write(
    link,
    [REG.command, COMMAND.idle],
    [REG.irq, IRQ.all],
    [REG.fifoLevel, FLUSH],
    [REG.fifo, ...bytes],
    [REG.bitFraming, framing],
    [REG.command, COMMAND.transceive],
    [REG.bitFraming, START_SEND | framing],
  );
  // A count of checks and not a time limit, or a busy Node-RED would look like a hung reader.
  for (let check = 0; check < FRAME_CHECKS; check++) {
    await sleep(FRAME_MS);
    const [irq = 0, txControl = 0, prescaler] = await read(
      link,
      REG.irq,
      REG.txControl,
      REG.prescaler,
    );
    if (prescaler !== PRESCALER || (txControl & ANTENNA_ON) !== ANTENNA_ON) {
      throw new SettingsLost();
    }
    if (irq & IRQ.received) return fetchAnswer(link);
    if (irq & IRQ.timer) return undefined;
  }
  throw new ReaderFault('hung, and did not finish a command', 'reader hung');
}

/**
 * Tells a slider that passes its input on from a flow that answers each level with the next, as a
 * ramp or a controller does. Both are wired in a loop, but only the second changes a message's level.
 */
import type { Channel } from '../chips/dacs/mcp4xxx/mcp4xxx';
import type { Message, PendingMessage } from '../lib/red/node/pending-message';
import type { CirclingGuard } from '../lib/red/outputs/circling';

/** A slider may round a level to its step, and so change it once. */
const CHANGES_OF_A_PROGRAM = 2;
const MAX_REMEMBERED = 200;

export class Loops {
  /** By `_msgid`, which a Function node keeps even in a new message. */
  private readonly seen = new Map<unknown, { code: number; changes: number }>();

  constructor(private readonly guard: CirclingGuard) {}

  /** Whether the level is to be written. */
  admits(msg: Message, channel: Channel, code: number, isSafe: boolean): boolean {
    const last = this.seen.get(msg._msgid) ?? { code, changes: 0 };
    this.seen.delete(msg._msgid);
    this.seen.set(msg._msgid, { code, changes: last.changes + Number(code !== last.code) });
    if (this.seen.size > MAX_REMEMBERED) this.seen.delete(this.seen.keys().next().value);
    return this.isProgram(msg) || this.guard.admits(msg, channel.toUpperCase(), code, isSafe);
  }

  forward(pending: PendingMessage, channel: Channel, code: number): void {
    if (this.isProgram(pending.msg)) return pending.forward();
    this.guard.send(pending.msg, new Map([[channel.toUpperCase(), code]]), () => pending.forward());
  }

  private isProgram({ _msgid }: Message): boolean {
    return (this.seen.get(_msgid)?.changes ?? 0) >= CHANGES_OF_A_PROGRAM;
  }
}

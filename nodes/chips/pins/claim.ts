/** Lets several nodes use the chips on one select, each with pins of its own. */
import type { ChipHandle } from '../../lib/chip/handle';
import { badConfig, closed, show } from '../../lib/values/errors';
import type { Change, PinDriver, PinUser } from './pin-chip';

class ChipsOnSelect {
  /** By family and address. */
  readonly drivers = new Map<string, PinDriver>();
  readonly claims = new Map<PinUser, PinDriver>();
}

/** One node's hold on its pins. */
export class PinClaim {
  private held: { handle: ChipHandle; driver: PinDriver } | undefined;
  private isReleased = false;

  constructor(readonly user: PinUser) {}

  get isHeld(): boolean {
    return this.held !== undefined;
  }

  /** Throws if the device is not open, or if another node is in the way. */
  take(): { handle: ChipHandle; driver: PinDriver } {
    if (this.isReleased) throw closed();
    if (this.held) return this.held;
    const { user } = this;
    const { handle } = user.link;
    const { drivers, claims } = handle.state(ChipsOnSelect);
    const key = `${user.chip.family} ${user.settings.address}`;
    const driver = drivers.get(key) ?? user.chip.createDriver(user.settings);
    drivers.set(key, driver);
    driver.onClaim?.(user);
    for (const other of claims.keys()) checkNeighbours(user, other);
    claims.set(user, driver);
    return (this.held = { handle, driver });
  }

  /** Takes the pins if it has yet to, and runs the driver's `sync` in its turn. */
  async sync(change?: Change): Promise<void> {
    const { handle, driver } = this.take();
    await this.user.link.operate(() => {
      // Added only now, so that a driver's users never change in the middle of its work.
      for (const [user, its] of handle.state(ChipsOnSelect).claims) {
        if (its === driver) driver.users.add(user);
      }
      return driver.sync(this.user, change);
    });
  }

  async release(): Promise<void> {
    const { user, held } = this;
    this.isReleased = true;
    if (!held) return;
    held.handle.state(ChipsOnSelect).claims.delete(user);
    // Not by the link, which refuses once the device has gone.
    await held.handle.outputLock.hold(async () => {
      held.driver.users.delete(user);
      user.forget();
      await held.driver.onRelease?.(user);
    });
  }
}

function checkNeighbours(mine: PinUser, theirs: PinUser): void {
  const who = `The node ${show(theirs.name)}`;
  if (mine.chip.family !== theirs.chip.family) {
    throw badConfig(
      `${who} has a ${theirs.chip.title} on the same chip select, which would take this node's bytes for its own. Give each kind of chip its own select.`,
      'select in use',
    );
  }
  if (mine.settings.address !== theirs.settings.address) return;
  const taken = [...theirs.outputs, ...theirs.inputs];
  for (const pin of [...mine.outputs, ...mine.inputs]) {
    const twin = taken.find(({ index }) => index === pin.index);
    if (!twin || (!pin.isOutput && !twin.isOutput && pin.pullUp === twin.pullUp)) continue;
    throw badConfig(
      `${who} also uses the pin of ${show(pin.name)}, as ${show(twin.name)}. An output belongs to one node, and a shared input needs the same Pull-up in both. Remove or change one of the rows.`,
      'pin in use',
    );
  }
}

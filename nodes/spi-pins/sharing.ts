/** Finds the bank that a node's pins belong to, and gives the nodes on one select their turns. */
import { once } from 'node:events';
import { findDevice } from '../lib/red/node/device-node';
import { badConfig, closed, show } from '../lib/values/errors';
import type { Bank } from './banks/bank';
import { Expander } from './banks/expander';
import { InputChain } from './banks/input-chain';
import { OutputChain } from './banks/output-chain';
import { Protocol } from './banks/registers';
import type { Change } from './change';
import { CHIPS, type PinSettings } from './settings';
import type { Group } from './group';

/** For a node that starts after the deploy's end has been announced. */
const DEPLOY_WAIT_MS = 5000;

/** What is on one chip select. It outlives a deploy, as the chips do. */
interface Select {
  /** By family and address. */
  banks: Map<string, Bank>;
  turn: Promise<unknown>;
}

const realSelects = new Map<string, Select>();
const simulatedSelects = new WeakMap<object, Select>();
/** Every running node, and its place once its device has opened. */
const seats = new Map<Group, { select: Select; bank: Bank } | undefined>();
let deploy: Promise<unknown> | undefined;

function selectOf({ context: { RED, client, status } }: Group): Select {
  const name = client.chip;
  const { chip } = findDevice(RED, status.deviceId);
  const known = chip ? simulatedSelects.get(chip) : realSelects.get(name);
  const select = known ?? { banks: new Map(), turn: Promise.resolve() };
  if (chip) simulatedSelects.set(chip, select);
  else realSelects.set(name, select);
  return select;
}

function makeBank({ chip, address }: PinSettings): Bank {
  if (chip === '74hc595') return new OutputChain();
  if (chip === '74hc165') return new InputChain();
  return new Expander(new Protocol(CHIPS.of({ chip }).ports, address));
}

function checkNeighbours(group: Group, other: Group): void {
  const [mine, theirs] = [group.context.settings, other.context.settings];
  const who = `The node ${show(other.context.node.name || other.context.node.id)}`;
  if (CHIPS.find(mine.chip)!.family !== CHIPS.find(theirs.chip)!.family) {
    throw badConfig(
      `${who} has a ${CHIPS.titleOf(theirs.chip)} on the same chip select, which would take this node's bytes for its own. Give each kind of chip its own select.`,
      'select in use',
    );
  }
  if (mine.address !== theirs.address) return;
  for (const pin of group.pins) {
    const twin = other.pins.find(({ index }) => index === pin.index);
    if (!twin || (!pin.isOutput && !twin.isOutput && pin.pullUp === twin.pullUp)) continue;
    throw badConfig(
      `${who} also uses the pin of ${show(pin.name)}, as ${show(twin.name)}. An output belongs to one node, and a shared input needs the same Pull-up in both. Remove or change one of the rows.`,
      'pin in use',
    );
  }
}

function seat(group: Group): { select: Select; bank: Bank } {
  const taken = seats.get(group);
  if (taken) return taken;
  const { settings } = group.context;
  const select = selectOf(group);
  const key = `${CHIPS.find(settings.chip)!.family} ${settings.address}`;
  const place = { select, bank: select.banks.get(key) ?? makeBank(settings) };
  select.banks.set(key, place.bank);
  place.bank.expect?.(group);
  for (const [other, theirs] of seats) if (theirs?.select === select) checkNeighbours(group, other);
  seats.set(group, place);
  return place;
}

const isLatchChain = ({ context }: Group): boolean => context.settings.chip === '74hc595';

/**
 * Every write to 74HC595s sets all their pins. So the first waits for the whole deploy, on every tab,
 * to learn each node's safe levels.
 */
async function seatLatchChains(): Promise<void> {
  await deploy;
  for (const group of [...seats.keys()].filter(isLatchChain)) {
    const { device } = group.context.client;
    if (device.state.kind === 'opening') await once(device, 'state');
    try {
      if (seats.has(group)) seat(group);
    } catch {
      // That node meets the same error in its own turn.
    }
  }
}

function inTurn(select: Select, work: () => Promise<void>): Promise<void> {
  const turn = select.turn.then(work, work);
  select.turn = turn;
  return turn;
}

export function enter(group: Group): void {
  seats.set(group, undefined);
  if (!isLatchChain(group)) return;
  const signal = AbortSignal.timeout(DEPLOY_WAIT_MS);
  const end = (): void => (deploy = undefined);
  deploy ??= once(group.context.RED.events, 'flows:started', { signal }).then(end, end);
}

export async function serve(group: Group, change?: Change): Promise<void> {
  if (isLatchChain(group) && !seats.get(group)) await seatLatchChains();
  if (!seats.has(group)) throw closed();
  const { select, bank } = seat(group);
  await inTurn(select, () => {
    for (const [other, place] of seats) if (place?.bank === bank) bank.groups.add(other);
    return bank.serve(group, change);
  });
}

export async function leave(group: Group): Promise<void> {
  const place = seats.get(group);
  seats.delete(group);
  if (!place) return;
  await inTurn(place.select, async () => {
    place.bank.groups.delete(group);
    group.forget();
    await place.bank.release?.(group);
  });
}

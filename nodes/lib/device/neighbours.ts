/** Knows which open devices share a bus, for the cases in which that selects two chips at once. */
import type { Ready, State } from './connection';
import type { DeviceSettings } from './negotiate';
import { unsupported } from '../values/errors';
import { MODE } from '../plan/plan';

/** What devices may know of each other. */
export interface Neighbour {
  readonly settings: DeviceSettings;
  readonly state: State;
  readonly clients: { readonly size: number };
  readonly isTemporary: boolean;
}

const buses = new Map<Neighbour, string>();
const watchers = new Set<() => void>();

export function openDevices(): Neighbour[] {
  return [...buses.keys()];
}

/** A device calls this whenever its state changes. */
export function noteState(device: Neighbour): void {
  if (device.state.kind !== 'ready') return void buses.delete(device);
  buses.set(device, device.state.port.bus);
  for (const watcher of watchers) watcher();
}

/**
 * Calls `tell` once for each other device on this bus, now or when it opens. Returns a function
 * that stops watching.
 */
export function watchNeighbours(device: Neighbour, tell: (other: Neighbour) => void): () => void {
  const told = new WeakSet<Neighbour>([device]);
  const look = (): void => {
    for (const [other, bus] of buses) {
      if (bus !== buses.get(device) || told.has(other) || other.isTemporary) continue;
      told.add(other);
      tell(other);
    }
  };
  watchers.add(look);
  look();
  return () => void watchers.delete(look);
}

/**
 * With a GPIO as chip select, the controller's own select pin may move too. Throws if that would
 * select another chip that is in use.
 */
export function checkKernelSelect({ settings }: Neighbour, { port, wiring }: Ready): void {
  if (!wiring.selectLine || wiring.modeFlags & MODE.NO_CS) return;
  for (const other of buses.keys()) {
    const { state, clients } = other;
    if (state.kind !== 'ready' || state.port.id !== port.id) continue;
    if (state.wiring.selectLine || clients.size === 0 || other.isTemporary) continue;
    throw unsupported(
      `The controller of ${settings.path} cannot keep its own chip select still, so Select line (csLine) ${settings.csLine} would also select the chip that other nodes use on that path. Give the device with that line a path whose own select pin is unwired.`,
    );
  }
}

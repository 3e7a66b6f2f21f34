/**
 * Warns of a bus whose chips need both clock polarities, on a controller that changes polarity only
 * once a chip is selected. A chip that takes either has no part in this: it keeps to the bus's.
 */
import { MODE } from '../plan/plan';
import type { Transaction } from '../plan/transaction';
import type { Warning } from '../values/warnings';
import type { Neighbour } from './neighbours';

/** Whoever sends on a bus. */
export interface Sender {
  /** Aborted once it has stopped. */
  readonly signal: AbortSignal;
  /** Told of the lasting causes for doubt that lie in its bus, whenever they may have changed. */
  onWarnings?: ((warnings: Warning[]) => void) | undefined;
}

interface Need {
  bus: string;
  path: string;
  mode: number;
  /** The clock is settled before a Select line moves, so such a chip sees no false edge. */
  hasSelectLine: boolean;
}

const needs = new Map<Sender, Need>();

/** Call this for whatever is about to be sent. */
export function notePolarity(sender: Sender, device: Neighbour, { format }: Transaction): void {
  const { state, settings, isTemporary } = device;
  if (state.kind !== 'ready' || !state.wiring.quirks?.setsPolarityLate) return;
  const { mode, otherMode } = format ?? state.wiring.format;
  const { bus } = state.port;
  const known = needs.get(sender);
  if (otherMode !== undefined || (known?.mode === mode && known.bus === bus)) return;
  if (isTemporary || sender.signal.aborted) return;

  if (!known) sender.signal.addEventListener('abort', () => forget(sender));
  const hasSelectLine = state.wiring.selectLine !== undefined;
  needs.set(sender, { bus, path: settings.path, mode, hasSelectLine });
  tellAll();
}

function forget(sender: Sender): void {
  needs.delete(sender);
  tellAll();
}

function tellAll(): void {
  for (const [sender, need] of needs) {
    const other = [...needs.values()].find(
      ({ bus, mode }) => bus === need.bus && (mode ^ need.mode) & MODE.CPOL,
    );
    sender.onWarnings?.(other && !need.hasSelectLine ? [mixed(need, other)] : []);
  }
}

function mixed(need: Need, other: Need): Warning {
  return {
    brief: 'mixed modes',
    message: `This node uses mode ${need.mode}, and another on the same bus (${other.path}) uses mode ${other.mode}. This board changes the clock's idle level only after it has selected a chip, which may shift the data by a bit. Move one chip to another bus, or give both devices a Select line.`,
  };
}

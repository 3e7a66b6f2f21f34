import type { ModelMakers } from '../../lib/sim/chip-model';

/** A jumper from MOSI to MISO. */
export const MODELS: ModelMakers = {
  loopback: () => ({
    exchange: (mosi: Uint8Array, miso: Uint8Array): void => miso.set(mosi),
  }),
};

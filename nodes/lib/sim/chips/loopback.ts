import type { ModelMakers } from '../chip';

/** A jumper from MOSI to MISO. */
export const loopback: ModelMakers = {
  loopback: () => ({
    exchange: (mosi: Uint8Array, miso: Uint8Array): void => miso.set(mosi),
  }),
};

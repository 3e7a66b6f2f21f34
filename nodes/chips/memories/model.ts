/** 25-series EEPROM, FRAM and NOR flash, by the sizes in their datasheets. */
import type { ChipModel, ModelMakers } from '../../lib/sim/chip-model';
import { Eeprom } from './models/eeprom';
import { Flash } from './models/flash';
import { FLASH_PARTS } from './models/flash-parts';

const KIB = 1024;
const WRITE_CYCLE_US = 5000;

function eeprom(size: number, page: number, addressBytes: number): () => ChipModel {
  return () => new Eeprom(size, page, addressBytes, WRITE_CYCLE_US);
}

function fram(size: number, addressBytes: number): () => ChipModel {
  return () => new Eeprom(size, size, addressBytes, 0);
}

const flashes = Object.entries(FLASH_PARTS).map(
  ([name, part]) => [name, (): ChipModel => new Flash(part)] as const,
);

export const MODELS: ModelMakers = {
  '25lc010': eeprom(128, 16, 1),
  '25lc020': eeprom(256, 16, 1),
  '25lc040': eeprom(512, 16, 1),
  '25lc080': eeprom(KIB, 16, 2),
  '25lc160': eeprom(2 * KIB, 16, 2),
  '25lc320': eeprom(4 * KIB, 32, 2),
  '25lc640': eeprom(8 * KIB, 32, 2),
  '25lc128': eeprom(16 * KIB, 64, 2),
  '25lc256': eeprom(32 * KIB, 64, 2),
  '25lc512': eeprom(64 * KIB, 128, 2),
  '25lc1024': eeprom(128 * KIB, 256, 3),
  at25010: eeprom(128, 8, 1),
  at25020: eeprom(256, 8, 1),
  at25040: eeprom(512, 8, 1),
  m95m02: eeprom(256 * KIB, 256, 3),
  fm25l04: fram(512, 1),
  mb85rs16: fram(2 * KIB, 2),
  mb85rs64: fram(8 * KIB, 2),
  mb85rs128: fram(16 * KIB, 2),
  mb85rs256: fram(32 * KIB, 2),
  mb85rs512: fram(64 * KIB, 2),
  mb85rs1m: fram(128 * KIB, 3),
  mb85rs2m: fram(256 * KIB, 3),
  mb85rs4m: fram(512 * KIB, 3),
  ...Object.fromEntries(flashes),
};

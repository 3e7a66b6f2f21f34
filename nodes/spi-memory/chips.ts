/** The memories that can be chosen by name. The editor uses this too. */
import { BLOCK_64K, KIB, layout, plainFlash, SECTOR_4K } from './geometry';
import type { Geometry, Kind } from './geometry';

export interface Model {
  /** Left out for flash that is to be detected. */
  geometry?: Geometry;
  maxHz: number;
  /** The parts that the row stands for, where there are several. */
  parts?: string;
}

/** Speeds are those for a 3.3 V supply. */
function eeprom(sizeBytes: number, pageBytes: number, megahertz: number, parts: string): Model {
  return { geometry: layout('eeprom', sizeBytes, pageBytes), maxHz: megahertz * 1e6, parts };
}

function fram(sizeBytes: number, parts: string): Model {
  return { geometry: layout('fram', sizeBytes), maxHz: 20e6, parts };
}

/**
 * EEPROM sizes and pages are as NuttX's drivers/eeprom/spi_xx25xx.c lists them. Where the parts of
 * a row differ in page size, the smallest serves them all.
 */
export const MODELS: Record<string, Model> = {
  '25lc010': eeprom(128, 16, 5, '25LC010, M95010'),
  '25lc020': eeprom(256, 16, 5, '25LC020, M95020'),
  '25lc040': eeprom(512, 16, 5, '25LC040, M95040'),
  '25lc080': eeprom(KIB, 16, 5, '25LC080, AT25080, M95080'),
  '25lc160': eeprom(2 * KIB, 16, 5, '25LC160, AT25160, M95160'),
  '25lc320': eeprom(4 * KIB, 32, 5, '25LC320, AT25320, M95320'),
  '25lc640': eeprom(8 * KIB, 32, 5, '25LC640, AT25640, M95640'),
  '25lc128': eeprom(16 * KIB, 64, 5, '25LC128, AT25128, M95128'),
  '25lc256': eeprom(32 * KIB, 64, 5, '25LC256, AT25256, M95256'),
  '25lc512': eeprom(64 * KIB, 128, 10, '25LC512, AT25512, M95512'),
  '25lc1024': eeprom(128 * KIB, 256, 10, '25LC1024, AT25M01, M95M01'),
  at25010: eeprom(128, 8, 5, 'AT25010'),
  at25020: eeprom(256, 8, 5, 'AT25020'),
  at25040: eeprom(512, 8, 5, 'AT25040'),
  m95m02: eeprom(256 * KIB, 256, 5, 'M95M02'),
  fm25l04: fram(512, 'FM25L04'),
  mb85rs16: fram(2 * KIB, 'MB85RS16, FM25L16'),
  mb85rs64: fram(8 * KIB, 'MB85RS64, FM25CL64'),
  mb85rs128: fram(16 * KIB, 'MB85RS128, FM25V01'),
  mb85rs256: fram(32 * KIB, 'MB85RS256, FM25V02'),
  mb85rs512: fram(64 * KIB, 'MB85RS512, FM25V05'),
  mb85rs1m: fram(128 * KIB, 'MB85RS1M, FM25V10'),
  mb85rs2m: fram(256 * KIB, 'MB85RS2M, FM25V20'),
  mb85rs4m: fram(512 * KIB, 'MB85RS4M'),
  // The limit of command 03, which is below the figure on a datasheet's first page.
  nor: { maxHz: 50e6 },
};

/** The row for a part number as it is printed, such as 25AA040A, AT25256B or MB85RS64V. */
export function findModelName(partNumber: string): string | undefined {
  const wanted = partNumber.trim().toUpperCase().replace(/^25AA/, '25LC');
  const matches = (part: string): boolean =>
    wanted.startsWith(part) && /^[A-Z]*$/.test(wanted.slice(part.length));
  return Object.keys(MODELS).find(
    (name) => MODELS[name]!.parts?.split(', ').some(matches) ?? false,
  );
}

export interface Custom {
  kind: Kind;
  sizeBytes: number;
  pageBytes: number;
  addressBytes: number | undefined;
  sectorBytes: number;
}

export function customModel(custom: Custom): Model {
  const { kind, sizeBytes, pageBytes, sectorBytes } = custom;
  const opcode = { [SECTOR_4K.bytes]: SECTOR_4K.opcode, [32 * KIB]: 0x52 }[sectorBytes];
  const geometry =
    kind === 'nor'
      ? plainFlash(sizeBytes, pageBytes, [
          { bytes: sectorBytes, opcode: opcode ?? BLOCK_64K.opcode },
        ])
      : layout(kind, sizeBytes, kind === 'fram' ? sizeBytes : pageBytes);
  const addressBytes = custom.addressBytes ?? geometry.addressBytes;
  return {
    geometry: { ...geometry, addressBytes, isPageEntered: kind === 'eeprom' },
    maxHz: Infinity,
  };
}

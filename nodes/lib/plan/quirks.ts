/**
 * Where a controller's driver departs from what spidev promises, mostly without an error. The rows
 * are from Linux 6.12's drivers/spi, and from Raspberry Pi's own tree where they say so. The planner
 * knows the flags, and no names.
 */

export interface Quirks {
  /** After a deselect inside an ioctl, the chip is not selected again. */
  noReselect?: true;
  /** A transfer's delay does not run while the chip is selected. */
  dropsDelays?: true;
  /** An ioctl of one transfer without cs_change lets go of a held select before it starts. */
  loneTransferDeselects?: true;
  /** Words of 17 to 24 bits are taken from 3 bytes each, while the SPI core demands 4. */
  threeByteWords?: true;
  /** The clock moves to a new idle level after the chip is selected, which may count that edge. */
  setsPolarityLate?: true;
  /** A transfer with no buffer for its reply may end before its last bits are out. */
  cutsWritesShort?: true;
  /** A transfer that is long enough for DMA may time out, whatever its speed. */
  dmaTimesOut?: true;
  maxTransferBytes?: number;
  maxTransferUs?: number;
}

/** The driver leaves selects and delays to the SPI core's own loop, and takes any length. */
export const NO_QUIRKS: Quirks = {};

/** tegra_spi_transfer_one_message's faults. Working around them is right on any controller. */
const OWN_LOOP: Quirks = {
  noReselect: true,
  dropsDelays: true,
  loneTransferDeselects: true,
  // Half of SPI_DMA_TIMEOUT, as the clock may be slower than was asked for.
  maxTransferUs: 500_000,
};

const TEGRA: Quirks = { ...OWN_LOOP, threeByteWords: true };

/** By the driver's name in sysfs. */
export const DRIVERS: Readonly<Record<string, Quirks>> = {
  'spi-bcm2835': NO_QUIRKS,
  'spi-bcm2835aux': NO_QUIRKS,
  dw_spi_mmio: { setsPolarityLate: true },
  dw_spi_pci: { setsPolarityLate: true },
  omap2_mcspi: NO_QUIRKS,
  spi_imx: NO_QUIRKS,
  // Both refuse a longer transfer. Where the core splits it for them, it may cut a word in two.
  'rockchip-spi': { maxTransferBytes: 0xffff },
  'sun6i-spi': { maxTransferBytes: 0xfffffe, setsPolarityLate: true },
  'meson-spicc': { threeByteWords: true },
  // ch341_transfer_one sends one USB packet, less its command byte, and drops the rest.
  'spi-ch341': { maxTransferBytes: 31 },
  'spi-tegra114': TEGRA,
  'tegra-qspi': TEGRA,
};

/** A kernel's release, such as `6.6.51+rpt-rpi-2712`, as a number that sorts. */
function versionOf(release: string): number {
  const [, major, minor, patch = 0] = /^(\d+)\.(\d+)(?:\.(\d+))?/.exec(release) ?? [];
  return Number(major) * 1e6 + Number(minor) * 1e3 + Number(patch);
}

/**
 * Faults that Raspberry Pi's tree had for a time in the Pi 5's driver. Its changes have dates and
 * no versions, so each range is a little wide. A release does not always name its tree, and allowing
 * for these does no harm on another.
 */
function pi5Quirks(release: string): Quirks {
  const version = versionOf(release);
  const isIn = (from: string, before: string): boolean =>
    version >= versionOf(from) && version < versionOf(before);
  // From raspberrypi/linux pull request 6280, in July 2024, until 6646, in February 2025.
  if (isIn('6.6.40', '6.6.78') || isIn('6.7', '6.12.14')) return { cutsWritesShort: true };
  // Its issues 5696, 5865 and 6020, all from before 6280 reworked the DMA.
  return isIn('6.1', '6.6.40') ? { dmaTimesOut: true } : NO_QUIRKS;
}

/** An unlisted driver may have a loop of its own, and a nameless one may be a Jetson's. */
export function quirksOf(driver: string | undefined, kernelRelease = ''): Quirks {
  if (driver === undefined) return TEGRA;
  if (driver === 'dw_spi_mmio') return { ...DRIVERS[driver], ...pi5Quirks(kernelRelease) };
  return Object.hasOwn(DRIVERS, driver) ? DRIVERS[driver]! : OWN_LOOP;
}

export function garblesWords(bitsPerWord: number, quirks: Quirks = NO_QUIRKS): boolean {
  return quirks.threeByteWords === true && bitsPerWord > 16 && bitsPerWord <= 24;
}

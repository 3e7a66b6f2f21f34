/** Draws a simulated LED strip or screen. */
import type { ChipReport } from '../protocol';
import { element, setText, smallButton, t } from './page';
import { fromBase64 } from './server';

/** More LEDs than this are drawn small. */
const MAX_LARGE_LEDS = 64;
/** A small picture is enlarged by a whole factor, to at most this. It fits the usual sidebar. */
const ENLARGED_PX = 240;
const MONITOR_GAMMA = 2.2;

/** An LED's light is in proportion to its value, and a monitor's is not. */
function onMonitor(value: number): number {
  return Math.round(255 * (value / 255) ** (1 / MONITOR_GAMMA));
}

export class Leds {
  private readonly strip = element('div', 'spi-leds');
  private readonly note = element('div', 'spi-sidebar-note');
  readonly root = element('div', '', this.strip, this.note);
  private shown: string | undefined;

  update({ count, rgb }: NonNullable<ChipReport['leds']>): void {
    const bytes = fromBase64(rgb);
    const shown = bytes.length / 3;
    const cut = shown < count ? t('sim.firstLeds', { shown, total: count }) : '';
    setText(this.note, count === 0 ? t('sim.noLeds') : cut);
    this.root.hidden = false;
    if (rgb === this.shown) return;
    this.shown = rgb;

    const { strip } = this;
    strip.classList.toggle('spi-leds-small', shown > MAX_LARGE_LEDS);
    while (strip.children.length > shown) strip.lastChild!.remove();
    while (strip.children.length < shown) strip.append(element('span', 'spi-led'));
    strip.querySelectorAll('span').forEach((led, index) => {
      const colour = [...bytes.subarray(3 * index, 3 * index + 3)];
      led.title = `${index}: ${colour.join(', ')}`;
      led.classList.toggle('spi-led-lit', Math.max(...colour) > 0);
      led.style.color = `rgb(${colour.map(onMonitor).join()})`;
    });
  }
}

export class Screen {
  /** The picture as the chip has it. A screen may be mounted any way up, so `canvas` can be turned. */
  private readonly glass = element('canvas');
  private readonly canvas = element('canvas');
  private quarterTurns = 0;
  readonly root = element(
    'div',
    'spi-screen',
    this.canvas,
    smallButton('rotate-right', t('sim.turn'), () => {
      this.quarterTurns++;
      this.draw();
    }),
  );
  /** The version of the picture that is shown. */
  version = '';

  update({
    width,
    height,
    isRound = false,
    version,
    rgb,
  }: NonNullable<ChipReport['picture']>): void {
    if (!rgb) return;
    const bytes = fromBase64(rgb);
    const image = new ImageData(width, height);
    image.data.fill(255);
    for (let at = 0; at < bytes.length; at++) image.data[at + Math.floor(at / 3)] = bytes[at]!;

    Object.assign(this.glass, { width, height }).getContext('2d')!.putImageData(image, 0, 0);
    this.version = version;
    this.root.classList.toggle('spi-screen-round', isRound);
    this.root.hidden = false;
    this.draw();
  }

  private draw(): void {
    const { glass, canvas, quarterTurns } = this;
    const isOnItsSide = quarterTurns % 2 === 1;
    canvas.width = isOnItsSide ? glass.height : glass.width;
    canvas.height = isOnItsSide ? glass.width : glass.height;
    canvas.title = `${canvas.width} × ${canvas.height}`;
    const zoom = Math.floor(ENLARGED_PX / Math.max(glass.width, glass.height));
    canvas.style.width = zoom > 1 ? `${zoom * canvas.width}px` : '';
    canvas.style.imageRendering = zoom > 1 ? 'pixelated' : '';
    const context = canvas.getContext('2d')!;
    context.translate(canvas.width / 2, canvas.height / 2);
    context.rotate((quarterTurns * Math.PI) / 2);
    context.drawImage(glass, -glass.width / 2, -glass.height / 2);
  }
}

/** A simulated chip's sliders and switches. */
import type { Control } from '../../lib/sim/chip-model';
import { element, icon, setText, t } from './page';
import { post } from './server';

class Knob {
  readonly root: HTMLElement;
  private readonly input = element('input');
  private readonly output = element('output');
  /** A report that was requested before this time may not include the user's last move. */
  private settledAt = 0;

  constructor(
    private readonly route: string,
    readonly control: Control,
  ) {
    const { input } = this;
    const label = element('span', '', t(`sim.control.${control.label}`, { index: control.index }));
    if (control.kind === 'switch') {
      input.type = 'checkbox';
      this.root = element('label', 'spi-switch', input, label);
    } else {
      const { min, max, step } = control;
      Object.assign(input, { type: 'range', min, max, step });
      this.root = element('label', 'spi-slider', label, input, this.output);
      this.root.classList.toggle('spi-slider-indexed', control.index !== undefined);
    }
    input.name = control.id;
    input.disabled = !RED.user.hasPermission('spi-device.write');
    if (input.disabled) this.root.title = t('sim.readOnly');
    input.addEventListener('input', () => {
      this.showValue();
      if (this.settledAt !== Infinity) void this.send();
    });
  }

  update(value: number, askedAt: number): void {
    if (askedAt < this.settledAt) return;
    if (this.control.kind === 'switch') this.input.checked = value === 1;
    else this.input.valueAsNumber = value;
    this.showValue(value);
  }

  private get value(): number {
    return this.control.kind === 'switch' ? Number(this.input.checked) : this.input.valueAsNumber;
  }

  private showValue(value = this.value): void {
    const { step, unit = '' } = this.control;
    const decimals = String(step).split('.')[1]?.length ?? 0;
    setText(this.output, `${value.toFixed(decimals)} ${unit}`.trim());
  }

  /** One request at a time, so that a drag arrives in order and ends on its last value. */
  private async send(): Promise<void> {
    const route = `${this.route}/controls/${encodeURIComponent(this.control.id)}`;
    this.settledAt = Infinity;
    try {
      for (let sent; sent !== this.value;) await post(route, { value: (sent = this.value) });
    } catch {
      // The next answer puts the control back to where the chip has it.
    }
    this.settledAt = performance.now();
  }
}

export class Controls {
  readonly root = element('div', 'spi-controls');
  private knobs: Knob[] = [];
  private layout = '';

  constructor(private readonly route: string) {}

  update(controls: Control[], askedAt: number): void {
    const layout = JSON.stringify(controls.map((control) => ({ ...control, value: 0 })));
    if (layout !== this.layout) {
      this.layout = layout;
      this.knobs = controls.map((control) => new Knob(this.route, control));
      this.arrange();
      this.root.hidden = controls.length === 0;
    }
    controls.forEach(({ value }, at) => this.knobs[at]!.update(value, askedAt));
  }

  private arrange(): void {
    const rootsOf = (wanted: (control: Control) => unknown): HTMLElement[] =>
      this.knobs.filter(({ control }) => wanted(control)).map(({ root }) => root);
    const fold = (title: string, roots: HTMLElement[]): HTMLElement[] => {
      const summary = element('summary', '', icon('angle-right'), title);
      const details = element('details', '', summary, element('div', 'spi-controls', ...roots));
      return roots.length > 0 ? [details] : [];
    };
    const signals = rootsOf(({ isSignal }) => isSignal);
    const faults = rootsOf(({ isFault }) => isFault);
    this.root.replaceChildren(
      ...rootsOf(({ isSignal, isFault }) => !isSignal && !isFault),
      ...fold(t('sim.more'), signals),
      ...fold(t('sim.faults'), faults),
    );
  }
}

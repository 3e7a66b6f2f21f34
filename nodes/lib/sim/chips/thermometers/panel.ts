import type { ChipView, Control } from '../../chip';
import { toggle } from '../switches';

/** A slider in °C that starts at room temperature. */
export function celsius(id: string, min: number, max: number, step: number): Control {
  return { id, kind: 'slider', label: id, min, max, step, value: 25, unit: '°C' };
}

/** A thermometer's surroundings, as the sidebar sets them. */
export abstract class ControlPanel {
  private readonly controls: Control[];

  constructor(sliders: Control[], faults: string[]) {
    const switches = [...faults, 'absent'].map((id) => toggle(id, false));
    this.controls = [...sliders, ...switches];
  }

  view(): ChipView {
    return { controls: this.controls.map((control) => ({ ...control })) };
  }

  setControl(id: string, value: number): void {
    const control = this.find(id);
    if (control) control.value = value;
  }

  protected value(id: string): number {
    return this.find(id)?.value ?? 0;
  }

  private find(id: string): Control | undefined {
    return this.controls.find((control) => control.id === id);
  }
}

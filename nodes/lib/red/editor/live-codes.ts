/** Shows each input's code, value, fault and warnings while its form is open. */
import type { Tap, InputRow } from '../../values/input-row';
import { measure } from '../../values/inputs';
import { formatValue, settle, tidy } from '../../values/readings';
import { mean, REDUCTIONS, rms } from '../../values/reduce';
import { isSimulated } from '../../values/simulated-path';
import { choice, Invalid, type FieldContext, type Fields, type Saved } from '../../settings/fields';
import { deviceFields } from '../../settings/device-fields';
import { readField, withDefaults } from '../../settings/read-settings';
import type { CodesAnswer, CodesRequest, LiveCodes } from '../../settings/input-rows';
import { rowContext, type RowsField } from '../../settings/rows-field';
import { contextOf } from './definition';
import { deviceOf } from './device';
import { elementFor } from './elements';
import type { EditorNode } from './node';
import type { Row } from './rows';

const PERIOD_MS = 700;

function unlessInvalid<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Invalid) return undefined;
    throw error;
  }
}

function pick(from: Saved, names: string[]): Saved {
  return Object.fromEntries(names.map((name) => [name, from[name]]));
}

/** The mean of the middle half: nearly as calm as that of all, and no spike moves it. */
function middleMean(codes: number[]): number {
  const quarter = Math.round(codes.length / 4 - 0.25);
  return mean(new Float64Array(codes).sort().subarray(quarter, codes.length - quarter));
}

/** The editor's other nodes that use this device's chip select, through any config node. */
function usersOf(device: Saved, node: EditorNode): Saved[] {
  const selectOf = (config: Saved): string => {
    const { path, csLine } = withDefaults(deviceFields, config);
    return isSimulated(path) ? String(config.id) : JSON.stringify([path, csLine]);
  };
  const users: Saved[] = [];
  RED.nodes.eachConfig((other) => {
    const config = other as unknown as Saved;
    if (config.type === 'spi-device' && selectOf(config) === selectOf(device)) {
      users.push(...(config.users as Saved[]));
    }
    return true;
  });
  return users.filter(({ id }) => id !== node.id).map((user) => pick(user, ['type', 'chip']));
}

export class LiveView {
  private readonly field: RowsField<InputRow>;
  private readonly note = $('<div class="spi-hint spi-live-note">');
  private isRefused = false;
  private takes = 0;
  private readonly taken = new WeakSet<Row>();

  constructor(
    private readonly node: EditorNode,
    private readonly fields: Fields,
  ) {
    this.field = fields.inputRows as RowsField<InputRow>;
    elementFor(node, 'inputRows').after(this.note);
  }

  /** Gives a row the places in which it is shown. */
  static addTo({ element }: Row): void {
    element
      .children('details')
      .before('<div class="spi-live">')
      .after('<div class="spi-live-remarks">');
  }

  /** Goes on until the form is closed. */
  async watch(rows: () => Row[]): Promise<void> {
    // A form also leaves the page while a device's dialog covers it, but only closing drops its data.
    this.note.data('isOpen', true);
    while (this.note.data('isOpen') && !this.isRefused) {
      await new Promise((wake) => setTimeout(wake, PERIOD_MS));
      const isSeen = !document.hidden && this.note.parent().is(':visible');
      if (isSeen && this.takes === 0) await this.read(rows());
    }
  }

  /** A code to calibrate with: where the input stands, or how far it swings. */
  async take(row: Row, isRms: boolean): Promise<number | undefined> {
    this.takes++;
    this.taken.add(row);
    const [codes] = await this.read([row], true).finally(() => this.takes--);
    return codes && (isRms ? tidy(rms(codes), 2) : tidy(middleMean(codes), 0));
  }

  /** A row that is still being calibrated is invalid, but its channel can be read. */
  private tapOf({ data }: Row, context: FieldContext): Tap | undefined {
    const columns = this.field.columns(context.saved);
    const own = rowContext(columns, data, context);
    const read = (name: string): unknown => columns[name] && readField(columns[name], name, own);
    return unlessInvalid(() => ({ channel: read('channel'), against: read('against') }) as Tap);
  }

  private async read(all: Row[], take = false): Promise<number[][]> {
    const { node } = this;
    const context = contextOf(node, this.fields);
    const rows = all.filter((row) => this.tapOf(row, context) !== undefined);
    const taps = rows.map((row) => this.tapOf(row, context)!);
    const live = rows.length > 0 ? await this.fetch(context.saved, taps, take) : undefined;
    for (const row of all) {
      const codes = live?.codes[rows.indexOf(row)];
      row.element.find('.spi-live, .spi-live-remarks').empty();
      if (codes) this.show(row, codes, live, context);
    }
    return live?.codes ?? [];
  }

  private async fetch(saved: Saved, taps: Tap[], take: boolean): Promise<LiveCodes | undefined> {
    const { node } = this;
    const device = deviceOf(saved);
    // `d` marks a disabled node.
    if (device.type !== 'spi-device' || device.d) return void this.note.text(node._('live.device'));
    const request: CodesRequest = {
      node: { ...pick(saved, ['id', 'z', 'device', ...Object.keys(this.fields)]), inputRows: [] },
      taps,
      device: pick(withDefaults(deviceFields, device), ['z', ...Object.keys(deviceFields)]),
      users: usersOf(device, node),
      take,
    };
    try {
      const live = (await $.ajax({
        url: `spidev/${String(node.type)}/codes`,
        method: 'POST',
        contentType: 'application/json',
        data: JSON.stringify(request),
        timeout: 20_000,
      })) as CodesAnswer;
      this.note.text('error' in live ? live.error.message : '');
      return 'error' in live ? undefined : live;
    } catch (error) {
      this.note.text(this.explain(error as JQuery.jqXHR));
      return undefined;
    }
  }

  private explain({ status, responseJSON }: JQuery.jqXHR): string {
    const { message } = (responseJSON ?? {}) as { message?: string };
    this.isRefused = status === 401 || status === 403;
    if (this.isRefused) return this.node._('live.refused');
    return message ?? this.node._('live.silent');
  }

  private show(
    row: Row,
    codes: number[],
    { converter, pace, isUndeployed }: LiveCodes,
    context: FieldContext,
  ): void {
    const { node } = this;
    const view = row.element.find('.spi-live');
    const code = node._('live.code', { code: tidy(mean(codes), 0) });
    $('<span class="spi-live-code">').text(code).appendTo(view);
    const remarks = row.element.find('.spi-live-remarks');
    if (isUndeployed && this.taken.has(row) && isSimulated(deviceOf(context.saved).path)) {
      $('<div class="spi-live-warning">').text(node._('live.undeployed')).appendTo(remarks);
    }
    const measured = unlessInvalid(() => {
      const [parsed] = this.field.parse([{ ...row.data, name: 'live' }], context);
      const reduction = choice(REDUCTIONS).parse(context.saved.reduce ?? 'mean', context);
      return settle(measure(parsed!, codes, converter, reduction, pace));
    });
    if (!measured) return;
    const { brief, fault, warnings = [] } = measured;
    $('<b class="spi-live-value">')
      .text(brief ? node._(brief) : formatValue(measured))
      .toggleClass('spi-live-fault', fault !== undefined)
      .appendTo(view);
    remarks.append(
      fault === undefined ? [] : $('<div class="spi-live-fault">').text(fault),
      warnings.map(({ message }) => $('<div class="spi-live-warning">').text(message)),
    );
  }
}

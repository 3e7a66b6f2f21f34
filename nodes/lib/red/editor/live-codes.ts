/** Shows each input's code and value while its form is open. */
import { measure, type Converter, type InputRow, type Tap } from '../../values/inputs';
import { formatValue, settle, tidy } from '../../values/readings';
import { mean, median, REDUCTIONS } from '../../values/reduce';
import { choice, Invalid, type FieldContext, type Fields, type Saved } from '../../settings/fields';
import { readField } from '../../settings/read-settings';
import type { CodesAnswer, CodesRequest, LiveCodes } from '../../settings/input-rows';
import { rowContext, type RowsField } from '../../settings/rows-field';
import { contextOf } from './definition';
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

export class LiveView {
  /** As the runtime last described it. */
  converter: Converter | undefined;
  private readonly field: RowsField<InputRow>;
  private readonly note = $('<div class="spi-hint spi-live-note">');
  private isRefused = false;

  constructor(
    private readonly node: EditorNode,
    private readonly fields: Fields,
  ) {
    this.field = fields.inputRows as RowsField<InputRow>;
    elementFor(node, 'inputRows').after(this.note);
  }

  /** Goes on until the form has left the page. */
  async watch(rows: () => Row[]): Promise<void> {
    while (this.note[0]!.isConnected && !this.isRefused) {
      await new Promise((wake) => setTimeout(wake, PERIOD_MS));
      if (!document.hidden && this.note.parent().is(':visible')) await this.read(rows());
    }
  }

  /** A code to calibrate with. */
  async take(row: Row): Promise<number | undefined> {
    const [codes] = await this.read([row]);
    return codes && tidy(median(codes), 0);
  }

  /** A row that is still being calibrated is invalid, but its channel can be read. */
  private tapOf({ data }: Row, context: FieldContext): Tap | undefined {
    const columns = this.field.columns(context.saved);
    const own = rowContext(columns, data, context);
    const read = (name: string): unknown => columns[name] && readField(columns[name], name, own);
    return unlessInvalid(() => ({ channel: read('channel'), against: read('against') }) as Tap);
  }

  private async read(all: Row[]): Promise<number[][]> {
    const { node } = this;
    const context = contextOf(node, this.fields);
    const rows = all.filter((row) => this.tapOf(row, context) !== undefined);
    const taps = rows.map((row) => this.tapOf(row, context)!);
    const live = rows.length > 0 ? await this.fetch(context.saved, taps) : undefined;
    for (const row of all) {
      const codes = live?.codes[rows.indexOf(row)];
      const view = row.element.find('.spi-live').empty();
      if (codes) view.append(this.describe(row.data, codes, live.converter, context));
    }
    return live?.codes ?? [];
  }

  private async fetch(saved: Saved, taps: Tap[]): Promise<LiveCodes | undefined> {
    const { node } = this;
    const names = ['id', 'z', 'device', ...Object.keys(this.fields)];
    const entries = names.map((name) => [name, saved[name]] as const);
    const request: CodesRequest = { node: { ...Object.fromEntries(entries), inputRows: [] }, taps };
    try {
      const live = (await $.ajax({
        url: `spidev/${String(node.type)}/codes`,
        method: 'POST',
        contentType: 'application/json',
        data: JSON.stringify(request),
        timeout: 10_000,
      })) as CodesAnswer;
      if ('error' in live) {
        const { code, message } = live.error;
        this.note.text(code === 'SPI_BAD_CONFIG' ? node._('live.deploy') : message);
        return undefined;
      }
      this.converter = live.converter;
      this.note.text('');
      return live;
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

  private describe(
    data: Saved,
    codes: number[],
    converter: Converter,
    context: FieldContext,
  ): JQuery[] {
    const code = this.node._('live.code', { code: tidy(mean(codes), 0) });
    const measured = unlessInvalid(() => {
      const [row] = this.field.parse([{ ...data, name: 'live' }], context);
      const reduction = choice(REDUCTIONS).parse(context.saved.reduce ?? 'mean', context);
      return settle(measure(row!, codes, converter, reduction));
    });
    const parts = [$('<span class="spi-live-code">').text(code)];
    if (!measured) return parts;
    const { brief, fault } = measured;
    const value = $('<b class="spi-live-value">').text(
      brief ? this.node._(brief) : formatValue(measured),
    );
    return [
      ...parts,
      value.toggleClass('spi-error', fault !== undefined).attr('title', fault ?? ''),
    ];
  }
}

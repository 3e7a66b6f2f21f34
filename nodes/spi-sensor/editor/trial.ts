/** The button that reads the device, and its table of each value beside its bytes. */
import { elementFor } from '../../lib/red/editor/elements';
import type { EditorNode } from '../../lib/red/editor/node';
import type { Trial } from '../api';

const TIMEOUT_MS = 30_000;

const problem = (text: string): JQuery => $('<div class="spi-hint spi-error">').text(text);

function tableRow(tag: string, texts: string[]): JQuery {
  return $('<tr>').append(texts.map((text) => $(tag).text(text)));
}

function render(node: EditorNode, trial: Trial): JQuery[] {
  if ('error' in trial) {
    const { code, message } = trial.error;
    return [problem(code === 'SPI_BAD_CONFIG' ? node._('trial.deploy') : message)];
  }
  const headings = ['column.name', 'trial.bytes', 'trial.raw', 'trial.value'];
  const table = $('<table>').append(
    tableRow(
      '<th>',
      headings.map((key) => node._(key)),
    ),
    trial.values.map(({ name, bytes, raw, text }) =>
      tableRow('<td>', [name, bytes, String(raw ?? '–'), text]),
    ),
  );
  const reply = $('<div class="spi-hint">').text(node._('trial.reply', { reply: trial.reply }));
  return [table, reply, ...trial.warnings.map(problem)];
}

async function run(node: EditorNode, description: unknown): Promise<JQuery[]> {
  try {
    const trial = (await $.ajax({
      url: 'spidev/spi-sensor/read',
      method: 'POST',
      contentType: 'application/json',
      data: JSON.stringify({ device: elementFor(node, 'device').val(), description }),
      timeout: TIMEOUT_MS,
    })) as Trial;
    return render(node, trial);
  } catch (error) {
    const { status, responseJSON } = error as {
      status: number;
      responseJSON?: { message?: string };
    };
    if (status === 401 || status === 403) return [problem(node._('trial.refused'))];
    return [problem(responseJSON?.message ?? node._('trial.silent'))];
  }
}

export function prepareTrial(node: EditorNode, description: () => unknown): void {
  const view = $('#spi-sensor-trial');
  const button = $('#spi-sensor-try').on('click', () => {
    button.prop('disabled', true);
    void run(node, description()).then((findings) => {
      button.prop('disabled', false);
      view.empty().append(findings)[0]!.scrollIntoView({ block: 'nearest' });
    });
  });
}

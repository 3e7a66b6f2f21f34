/** The form's list of cards, and its button that takes the card on the reader. */
import { readUid, withColons } from '../chips/readers/uid';
import { elementFor } from '../lib/red/editor/elements';
import type { EditorNode } from '../lib/red/editor/node';
import { prepareRows, type RowList } from '../lib/red/editor/rows';
import type { ErrorSummary } from '../lib/values/errors';
import { fields } from './settings';

interface Answer {
  uid?: string | null;
  error?: ErrorSummary;
}

function isCard(saved: unknown, uid: string): boolean {
  try {
    return readUid(saved) === uid;
  } catch {
    return false;
  }
}

/** Gives the reason if it has added no row. */
async function takeCard(node: EditorNode, list: RowList): Promise<string> {
  let answer: Answer;
  try {
    answer = (await $.ajax({
      url: 'spidev/spi-rfid/card',
      method: 'POST',
      contentType: 'application/json',
      data: JSON.stringify({ node: node.id }),
      timeout: 30_000,
    })) as Answer;
  } catch (error) {
    const { status } = error as JQuery.jqXHR;
    return status === 401 || status === 403 ? node._('values.refused') : node._('values.silent');
  }
  const { uid, error } = answer;
  if (error) return error.code === 'SPI_BAD_CONFIG' ? node._('cards.deploy') : error.message;
  if (!uid) return node._('cards.none');
  const row = list.rows().findIndex(({ data }) => isCard(data.uid, uid)) + 1;
  if (row > 0) return node._('cards.listed', { row });
  list.add({ name: '', uid: withColons(uid) });
  list.rows().at(-1)?.cells.get('name')?.input.trigger('focus');
  return '';
}

/** Call it before `prepareForm`. */
export function prepareCards(node: EditorNode): void {
  const list = prepareRows(node, fields, 'cards', { lines: [['name', 'uid']] });
  const note = $('<div class="spi-hint spi-error spi-card-note" role="status">');
  const button = $('<button type="button" class="red-ui-button spi-take-card">');
  const take = async (): Promise<void> => {
    note.text('');
    note.text(await takeCard(node, list));
  };
  button.text(node._('cards.take')).on('click', () => void take());
  elementFor(node, 'cards').after(button, note);
}

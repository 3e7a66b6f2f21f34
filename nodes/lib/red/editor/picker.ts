/** Gives a text input a list to pick from. It still takes whatever is typed. */
import './picker.css';

export interface Option {
  value: string;
  /** Shown beside the value. */
  detail?: string;
  /** Shown beside it as a warning. */
  warning?: string;
  /** Options that follow one another under the same heading form a group. */
  heading?: string;
}

/** The part of jQuery UI's autocomplete that is used here. Node-RED's page has it. */
interface Autocomplete {
  menu: { element: JQuery; option(name: string, value: unknown): void };
  search(term: string): void;
  close(): void;
  _renderMenu(list: JQuery, options: Option[]): void;
  _renderItem(list: JQuery, option: Option): JQuery;
  _renderItemData(list: JQuery, option: Option): JQuery;
  _resizeMenu(): void;
}

type WithAutocomplete = JQuery & {
  autocomplete(options: object): void;
  autocomplete(method: 'instance'): Autocomplete;
};

function matches({ value, detail = '' }: Option, term: string): boolean {
  return `${value} ${detail}`.toLowerCase().includes(term.trim().toLowerCase());
}

function renderItem(list: JQuery, { value, detail = '', warning = '' }: Option): JQuery {
  const row = $('<div>').append(
    $('<span class="spi-option-value">').text(value),
    $('<span class="spi-option-detail">').text(detail),
    $('<span class="spi-option-warning">').text(warning),
  );
  return $('<li class="spi-option">').append(row).appendTo(list);
}

/**
 * `load` gives the options, or the reason why there are none. It is called whenever the button is
 * pressed, so that the list is fresh.
 */
export function addPicker(
  input: JQuery,
  title: string,
  load: () => Promise<Option[] | string>,
): void {
  const box = input.wrap('<span class="spi-picker">').parent();
  const button = $('<button type="button" class="red-ui-button"><i class="fa fa-search"></i>')
    .attr({ title, 'aria-label': title })
    .appendTo(box);
  let loaded: Promise<Option[] | string> | undefined;

  const find = async (term: string): Promise<Option[]> => {
    const options = await (loaded ??= load());
    if (typeof options === 'string') return term ? [] : [{ value: '', heading: options }];
    return options.filter((option) => matches(option, term));
  };
  (input as WithAutocomplete).autocomplete({
    minLength: 0,
    delay: 0,
    position: { collision: 'flipfit' },
    source({ term }: { term: string }, respond: (found: Option[]) => void): void {
      void find(term).then((found) => {
        if (input[0]?.isConnected) respond(found);
      });
    },
    select(_event: unknown, { item }: { item: Option }): void {
      input.val(item.value).trigger('change');
    },
  });
  const widget = (input as WithAutocomplete).autocomplete('instance');
  const list = widget.menu.element.addClass('spi-options');
  widget.menu.option('items', '> .spi-option');
  widget._renderItem = renderItem;
  widget._resizeMenu = (): void => void list.outerWidth(box.outerWidth()!);
  widget._renderMenu = (_list: JQuery, found: Option[]): void => {
    for (const [index, option] of found.entries()) {
      if (option.heading && option.heading !== found[index - 1]?.heading) {
        $('<li class="spi-option-heading">').text(option.heading).appendTo(list);
      }
      if (option.value) widget._renderItemData(list, option);
    }
  };

  // The input keeps the focus, or the list would close before the click arrives.
  button.on('mousedown', false).on('click', () => {
    if (list.is(':visible')) return widget.close();
    loaded = undefined;
    input.trigger('focus');
    widget.search('');
  });
}

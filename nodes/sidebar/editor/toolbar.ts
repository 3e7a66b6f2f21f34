import type { EntryList } from './list';
import { button, element, t } from './page';

/** Node-RED's jQuery widget, which its published types lack. */
interface SearchBox {
  searchBox(options: { style: 'compact'; change(): void }): void;
}

function toggle(iconName: string, label: string, onChange: (on: boolean) => void): HTMLElement {
  const made = button('red-ui-sidebar-header-button', iconName, label, () => {
    const on = made.ariaPressed !== 'true';
    made.ariaPressed = String(on);
    onChange(on);
  });
  made.ariaPressed = 'false';
  return made;
}

/** Filter, errors only, pause and clear. */
export class Toolbar {
  readonly root: HTMLElement;
  paused = false;

  constructor(list: EntryList, onClear: () => void) {
    const search = element('input');
    search.type = 'text';
    search.placeholder = search.ariaLabel = t('sidebar.filter');
    let errorsOnly = false;
    const filter = (): void => list.filter(search.value, errorsOnly);

    const buttons = [
      toggle('exclamation-triangle', t('sidebar.errorsOnly'), (on) => {
        errorsOnly = on;
        filter();
      }),
      toggle('pause', t('sidebar.pause'), (on) => void (this.paused = on)),
      button('red-ui-sidebar-header-button', 'trash', t('sidebar.clear'), onClear),
    ];
    this.root = element(
      'div',
      'red-ui-sidebar-header',
      element('div', 'spi-sidebar-search', search),
      ...buttons.map((each) => element('span', '', each)),
    );
    ($(search) as unknown as SearchBox).searchBox({ style: 'compact', change: filter });
    // The widget hears only keys, and so misses a paste with the mouse.
    search.addEventListener('input', filter);
  }
}

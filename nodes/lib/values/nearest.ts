/** Finds what a mistyped name was meant to be. The editor uses this too. */

/** Longer text is no mistyped name, and comparing it would be slow. */
const LONGEST = 100;

function plain(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

/**
 * The edit distance: how many letters must be added, dropped, replaced or swapped with a neighbour.
 */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j]! + 1,
        row[j - 1]! + 1,
        above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1),
        isSwap ? before[j - 2]! + 1 : Infinity,
      );
    }
    [before, above] = [above, row];
  }
  return above[b.length]!;
}

function sharedStart(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/**
 * The name that `typed` most resembles, whatever its case, or undefined if it resembles none. Of
 * two that are as near, the one that starts like it for longer wins, and then the earlier.
 */
export function nearest(typed: string, names: Iterable<string>): string | undefined {
  if (typed.length > LONGEST) return undefined;
  const text = plain(typed);
  let best: string | undefined;
  let least = Infinity;
  for (const name of names) {
    const other = plain(name);
    const count = editDistance(text, other);
    const isPart =
      Math.min(text.length, other.length) >= 3 && (other.includes(text) || text.includes(other));
    if (!isPart && count > Math.round(Math.max(text.length, other.length) / 3)) continue;
    const distance = count - sharedStart(text, other) / (LONGEST + 1);
    if (distance < least) [best, least] = [name, distance];
  }
  return best;
}

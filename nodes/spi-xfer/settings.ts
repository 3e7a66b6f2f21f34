import type { FieldContext } from '../lib/settings/fields';
import { chunking, output, stringsOfData } from '../lib/settings/transfer-fields';
import { BYTES_TYPES, checkBytes, checkWith, strings, typed } from '../lib/settings/typed-field';
import { findTransaction, parseSteps } from '../lib/plan/steps';

const [data, dataType] = typed({
  name: 'data',
  value: 'payload',
  type: 'msg',
  constants: BYTES_TYPES,
  check(value: unknown, context: FieldContext): void {
    const form = strings.parse(context.saved.strings ?? strings.default, context);
    const steps = checkWith('json', () => findTransaction(value, form));
    if (!steps) return checkBytes(value, context);
    checkWith('steps', () => parseSteps(steps, form, context.bitsPerWord));
  },
});

export const fields = { data, dataType, strings: stringsOfData, output, ...chunking };

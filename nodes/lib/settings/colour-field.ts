import { parseColour } from '../values/colour';
import type { Colour } from '../values/colour-spaces';
import { SpiError } from '../values/errors';
import { Invalid, type Field } from './fields';

export function colour(fallback: string): Field<Colour> {
  const parse = (value: unknown): Colour => {
    try {
      return parseColour(value);
    } catch (error) {
      if (!(error instanceof SpiError)) throw error;
      throw new Invalid('Use a colour like orange, #ff8800 or 255,136,0.', 'colour');
    }
  };
  return { default: fallback, parse };
}

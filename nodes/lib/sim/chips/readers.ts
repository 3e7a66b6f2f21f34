import type { Chip, ChipMakers } from '../chip';
import { Mfrc522 } from './readers/mfrc522';

function withCard(): Chip {
  const reader = new Mfrc522(0x92);
  reader.setControl('card1', 1);
  return reader;
}

export const readers: ChipMakers = {
  mfrc522: () => new Mfrc522(0x92),
  'mfrc522-card': withCard,
  // Fudan's FM17522.
  'mfrc522-clone': () => new Mfrc522(0x88),
};

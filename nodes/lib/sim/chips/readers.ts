import type { ChipModel, ModelMakers } from '../chip';
import { Mfrc522 } from './readers/mfrc522';

function withCard(): ChipModel {
  const reader = new Mfrc522(0x92);
  reader.setControl('card1', 1);
  return reader;
}

export const readers: ModelMakers = {
  mfrc522: () => new Mfrc522(0x92),
  'mfrc522-card': withCard,
  // Fudan's FM17522.
  'mfrc522-clone': () => new Mfrc522(0x88),
};

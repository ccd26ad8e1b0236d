// What the page lets a visitor edit, whichever kind of file it came from.
import { InputError } from '../model/errors.js';
import type { Scenario } from '../report/solve/scenario.js';

export interface Field {
  /** Unique among the settings, or in its row. */
  key: string;
  label: string;
  value: string;
  /** What an empty field stands for. */
  placeholder?: string;
  choices?: readonly string[];
  /** Takes any text, which `Sheet.scenario` judges. A field without this cannot be changed. */
  set?(value: string): void;
}

/** A fault in a field or, with no field of that key, in its row or the sheet as a whole. */
export class FieldError extends InputError {
  constructor(
    message: string,
    readonly key: string,
    readonly row?: number,
  ) {
    super(message);
  }
}

export interface Sheet {
  /** Its file's name, without the extension. */
  stem: string;
  noun: string;
  notes: string[];
  settings(): Field[];
  /** The fields of each line or user. */
  rows(): Field[][];
  /** Only a binder can gain and lose lines, and be saved as text. */
  binder?: { add(): void; remove(row: number): void; text(): string };
  /** What the fields now describe. Throws InputError, and FieldError where it can. */
  scenario(): Scenario;
}

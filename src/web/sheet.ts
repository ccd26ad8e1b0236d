// What the page lets a visitor edit, whichever kind of file it came from.
import type { Edits } from '../formats/results/edits.js';
import { InputError } from '../model/errors.js';
import type { Settings } from '../model/settings.js';
import type { ShownScenario } from '../report/solve/scenario.js';

export interface Field {
  /** Unique among the settings, or in its row. */
  key: string;
  label: string;
  value: string;
  /** What an empty field stands for. It can be typed too. */
  placeholder?: string;
  choices?: readonly string[];
  /** Takes any text, which `Sheet.read` judges. A field without this cannot be changed. */
  set?(value: string): void;
}

export interface FieldGroup {
  title: string;
  /** Each list is a line of the form. */
  lines: Field[][];
}

/** A fault in a field or, with no field of that key, in its row or the sheet as a whole. */
export class FieldError extends InputError {
  constructor(
    message: string,
    readonly key = '',
    readonly row?: number,
  ) {
    super(message);
  }
}

/** What a sheet asks to have solved. */
export interface Subject {
  scenario: ShownScenario;
  settings: Settings;
  /** The start of its result's file name. */
  stem: string;
  /** The row of each user. */
  rows: number[];
  /** How it differs from its file, if that is one of arrays. */
  edits?: Edits;
}

export interface Sheet {
  noun: string;
  notes: string[];
  /** All that has been typed or chosen, as JSON. A sheet that is opened with it is as this one. */
  values: object;
  /** The fields above the rows. A choice in any field may bring others or take them away. */
  aim(): Field[];
  /** The fields of each line or user. */
  rows(): Field[][];
  /** The fields below the rows. */
  groups(): FieldGroup[];
  /** Only a binder can gain and lose lines, and be saved as text. */
  binder?: { fileName: string; add(): void; remove(row: number): void; text(): string };
  /** What the fields now describe. Throws InputError, and FieldError where it can. */
  read(): Subject;
}

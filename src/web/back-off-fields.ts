// Power back-off as fields: a switch for each kind, and while it is on, its settings.
import { UPBO_BANDS } from '../dsl/channels/yaml/back-off-keys.js';
import { isMapping } from '../dsl/channels/yaml/document.js';
import { readSwitch } from '../dsl/channels/yaml/fields.js';
import { type About, fieldOf, type Mapping, setAt, valueAt } from './mapping-fields.js';
import type { Field } from './sheet.js';

interface Kind {
  key: string;
  /** What it starts from when it is first switched on. */
  usual: Mapping;
  lines: About[][];
}

const upboBand = (path: string, label: string): About[] =>
  ['a', 'b'].map((name) => ({ key: `${path}.${name}`, label: `${label} ${name}` }));

const KINDS: Kind[] = [
  {
    key: 'upbo',
    usual: { a: '47.3', b: '21.14' },
    lines: [
      [...upboBand('upbo', 'Any band:'), { key: 'upbo.kl0', label: 'Forced kl0', placeholder: 'none' }],
      UPBO_BANDS.flatMap((band) => upboBand(`upbo.${band}`, band.toUpperCase())),
    ],
  },
  {
    key: 'dpbo',
    usual: {},
    lines: [
      [
        { key: 'dpbo.esel', label: 'ESEL', placeholder: '100%' },
        { key: 'dpbo.mus', label: 'MUS', placeholder: '-101.5 dBm/Hz' },
        { key: 'dpbo.fmin', label: 'FMIN', placeholder: '138 kHz' },
        { key: 'dpbo.fmax', label: 'FMAX', placeholder: '2208 kHz' },
      ],
    ],
  },
];

function switchField(key: string, label: string, isOn: boolean, turn: (isOn: boolean) => void): Field {
  return { key, label, choices: ['off', 'on'], value: isOn ? 'on' : 'off', set: (value) => turn(value === 'on') };
}

function isOn(file: Mapping, key: string): boolean {
  const written = valueAt(file, [key]);
  return isMapping(written) || readSwitch(String(written)) === true;
}

/** A setting that does not switch its kind off when it is the last to be cleared. */
function settingField(file: Mapping, kind: Kind, about: About): Field {
  const field = fieldOf(file, about);
  const set = (text: string): void => {
    field.set!(text);
    setAt(file, [kind.key], valueAt(file, [kind.key]) ?? {});
  };
  return { ...field, set: field.set && set };
}

/** `parked` keeps the settings of a kind that is off, for when it is switched on again. */
export function backOffFields(file: Mapping, parked: Mapping): Field[][] {
  const switches = KINDS.map(({ key, usual }) =>
    switchField(key, key.toUpperCase(), isOn(file, key), (on) => {
      if (on === isOn(file, key)) return;
      if (!on) parked[key] = valueAt(file, [key]);
      setAt(file, [key], on ? structuredClone(parked[key] ?? usual) : undefined);
    }),
  );
  const binds = readSwitch(String(valueAt(file, ['back-off-binds']))) ?? true;
  const binding = switchField('back-off-binds', 'Binds fipdb too', binds, (on) =>
    setAt(file, ['back-off-binds'], on ? undefined : 'false'),
  );
  const active = KINDS.filter(({ key }) => isOn(file, key));
  return [
    [...switches, binding],
    ...active.flatMap((kind) => kind.lines.map((line) => line.map((about) => settingField(file, kind, about)))),
  ];
}

import { InputError } from '../../model/errors.js';
import { shapeProblem, statesLimits } from '../../model/shape.js';
import type { Problem } from '../../model/types.js';
import { describe, isNumeric, type Note, type Variable } from '../variable.js';
import { checkFormatVersion, isFormatVersion } from '../version.js';
import { type Chosen, findMember, findVariable, parentOf } from './choose.js';
import { chooseGain } from './choose-gain.js';
import { findImaginary, findOtherPart, joinParts } from './complex-parts.js';
import { chooseByFlag, readField } from './fields.js';
import { findFactors, readFactors } from './factors.js';
import { type Gains, type Origins, readGain } from './gain.js';
import { BESIDE_GAINS, type Field, FIELD_OPTIONS, MEMBERS, unitsOf } from './members.js';
import { flagOf, type ReadOptions, splitUnit } from './options.js';
import { couldBeScenarios, findImplausible } from './plausible.js';

/** What a file and the options say of a problem. It may still lack its noise or its budget. */
export interface Interpretation {
  fields: Partial<Problem>;
  origins: Origins;
  /** What each axis of the gains counts, if the file holds them as an array. */
  axes: string[];
}

/** The arrays of other files that options name. */
export type Loaded = Partial<Record<Field, Variable>>;

interface Circumstances {
  isNpz: boolean;
  loaded?: Loaded;
  /** Looks for slips in all of an array, however large. */
  searchesAll?: boolean;
  /** Names a variable that the caller has another use for. */
  reserved?: string;
  note: Note;
}

/** The tone spacing comes first, because densities need it. */
const READING_ORDER = [...new Set<Field>(['toneSpacingHz', ...BESIDE_GAINS])];

interface FoundGains {
  gains: Gains;
  /** The variables that gave them, the chief one first. */
  used: Variable[];
  /** They have the names of docs/formats.md in an .npz file, so nothing is assumed. */
  isContract: boolean;
}

function findGains(variables: Variable[], options: ReadOptions, isNpz: boolean, note: Note): FoundGains {
  const mayBeContract = isNpz && options.axes === undefined;
  const factors = findFactors(variables, options.variable);
  if (factors) {
    if (options.imaginary !== undefined)
      throw new InputError('--imaginary is for dense gains. Save each factor as one array.');
    const isContract = mayBeContract && factors.pathGain.name === 'path_gain';
    return { gains: readFactors(factors, options, isContract, note), used: Object.values(factors), isContract };
  }
  const imaginary = options.imaginary === undefined ? undefined : findImaginary(variables, options.imaginary);
  const free = variables.filter((each) => each !== imaginary);
  const real = chooseGain(free, options.variable, note);
  const isContract = mayBeContract && real.name === 'gain';
  const otherPart = imaginary ? undefined : findOtherPart(real, free);
  if (otherPart) note(otherPart);
  const gains = readGain(imaginary ? joinParts(real, imaginary) : real, options, isContract, note);
  return { gains, used: imaginary ? [real, imaginary] : [real], isContract };
}

/** Makes a problem's fields of a file's variables. It checks shapes, and leaves values for the solver to check. */
export async function interpret(
  variables: Variable[],
  options: ReadOptions,
  { isNpz, loaded, searchesAll, reserved, note }: Circumstances,
): Promise<Interpretation> {
  checkFormatVersion(variables);
  const flagged = new Map<Field, Chosen>();
  for (const [field, option] of FIELD_OPTIONS) {
    const text = options[option];
    if (text !== undefined)
      flagged.set(field, chooseByFlag(field, flagOf(option), String(text), variables, loaded?.[field], note));
  }
  const { directGain } = options;
  const direct = directGain && chooseByFlag('selfGain', '--direct-gain', directGain, variables, undefined, note);
  const taken = [
    reserved && findVariable(variables, splitUnit(reserved)[0]),
    ...[...flagged.values(), ...(direct ? [direct] : [])].map(({ variable }) => variable),
  ];
  const free = variables.filter((each) => !taken.includes(each) && !isFormatVersion(each));
  const { gains, used, isContract } = findGains(free, options, isNpz, note);
  const { fields, origins } = gains;
  const [gainVariable] = used;
  // An empty array is how MATLAB leaves a value out.
  const isOmitted = (each: Variable): boolean => !isContract && isNumeric(each) && each.shape.includes(0);
  const unused = new Set(free.filter((each) => !used.includes(each)));
  const assumed: string[] = [];
  for (const field of READING_ORDER) {
    const candidates = [...unused].filter((each) => !isOmitted(each));
    const chosen = flagged.get(field) ?? findMember(candidates, field, parentOf(gainVariable));
    // Without its gains, a variable called `limit` is more likely something else.
    if (!chosen || (field === 'limit' && !flagged.has(field) && !fields.limitGain)) continue;
    const { name } = chosen.variable;
    unused.delete(chosen.variable);
    const { value, unit } = readField(field, chosen, { gain: gains, isContract, fields, note });
    const [usual] = Object.keys(unitsOf(field));
    Object.assign(fields, { [field]: value });
    origins[field] = { name, unit: unit ?? usual };
    if (unit?.startsWith('mW') && name.includes('MW')) note(`Assumed that ${name} is in milliwatts, not megawatts.`);
    const isDefined = (isContract && name === MEMBERS[field].name) || name === '--gap';
    if (usual && !unit && !isDefined)
      assumed.push(
        `${name} is ${usual === 'linear' ? '' : 'in '}${usual}${MEMBERS[field].quantity === 'tone power' ? ' on each tone' : ''}`,
      );
  }
  if (assumed.length > 0) {
    note(
      `Assumed that ${assumed.join(', ')}. To state a unit, write it as in --budget 20.4dBm or --noise NAME:dBm/Hz.`,
    );
  }
  if (direct)
    (await import('./direct-gain.js')).takeDirectGain(direct, gains, { gain: gains, isContract, fields, note });
  if (isContract && !variables.some(isFormatVersion) && couldBeScenarios(fields)) {
    note(
      `Assumed that ${describe(gainVariable)} is one scenario of ${gains.tones} tones. ` +
        'If it is that many scenarios of one tone, add --axes scenario,receiver,transmitter.',
    );
  }
  const absent = BESIDE_GAINS.filter((field) => !origins[field]);
  if (unused.size > 0) note((await import('./unused.js')).unusedNote([...unused], absent));
  findImplausible(fields, origins, searchesAll).forEach((warning) => note(warning));
  return { fields, origins, axes: isNumeric(gainVariable) && gainVariable.isArranged ? [] : gains.axes };
}

/** The whole problem, or an error that says which flags would complete it. */
export function completeProblem({ fields }: Interpretation): Problem {
  const examples = {
    noise: '--noise -140dBm/Hz --tone-spacing 4312.5Hz or --noise 1e-12W',
    budget: '--budget 20.4dBm or --budget 110mW',
  };
  const given = { noise: fields.noise, budget: statesLimits(fields) || fields.budget };
  const missing = (['noise', 'budget'] as const).filter((field) => given[field] === undefined);
  if (missing.length > 0) {
    const cures = missing.map(
      (field) => ` Add --${field} with a value or an array's name, such as ${examples[field]}.`,
    );
    throw new InputError(`The file has no ${missing.join(' and no ')}.${cures.join('')}`);
  }
  shapeProblem(fields as Problem);
  return fields as Problem;
}

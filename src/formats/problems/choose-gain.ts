// Which variable holds the gains, and which others could have.
import { sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';
import { describe, isNumeric, listOf, type Note, type NumericVariable, type Variable, wordsOf } from '../variable.js';
import { hasTooManyAxes, likelyAxes, tooManyAxes } from './axes.js';
import { contentsOf, findVariable, leafOf, parentOf } from './choose.js';
import { findOtherPart } from './complex-parts.js';
import { memberNamed } from './members.js';

const GAIN_WORD = /^(h|g|hh|gains?|chan(nel)?s?|csi|cfr|hlog|beta|fading|(path)?(loss|gain)|pl|atten(uation)?)$/;
/** `bk` and `ck` are the names in the code of Demir, Björnson and Sanguinetti's book on cell-free networks. */
const CROSSTALK_WORD = /^(interf\w*|cross\w*|xtalk|xt|fext|coupling|ck)$/;
const DIRECT_WORD = /^(signal|sig|direct|desired|useful|diag(onal)?|bk)$/;

function hasWord(variable: Variable, word: RegExp): boolean {
  return wordsOf(leafOf(variable)).some((each) => word.test(each));
}

function countOf(variable: Variable): number {
  return isNumeric(variable) ? sizeOf(variable.shape) : 0;
}

function isSquare(variable: Variable): boolean {
  return isNumeric(variable) && countOf(variable) > 1 && likelyAxes(variable.shape).length > 0;
}

function isOverlong(variable: Variable): variable is NumericVariable {
  return isNumeric(variable) && hasTooManyAxes(variable.shape);
}

/** Whether its name or its form suggests gains, even if it cannot be read as gains. */
function couldBeGains(variable: Variable): boolean {
  const field = memberNamed(leafOf(variable))?.field;
  if (variable.kind === 'text' || (field ?? 'gain') !== 'gain') return false;
  if (variable.kind === 'other') return variable.mayHoldArrays === true || hasWord(variable, GAIN_WORD);
  return isSquare(variable) || isOverlong(variable) || (countOf(variable) > 1 && hasWord(variable, GAIN_WORD));
}

/** The likeliest arrays of gains: those named so, or else those with two equal axes, or else any with several numbers. */
function gainCandidates(variables: Variable[]): Variable[] {
  const named = variables.filter((each) => memberNamed(leafOf(each))?.field === 'gain');
  const exact = named.filter(({ name }) => name === 'gain');
  const others = variables.filter((each) => !memberNamed(leafOf(each)));
  const large = others.filter((each) => countOf(each) > 1);
  const scalars = others.filter((each) => countOf(each) === 1 && (others.length === 1 || hasWord(each, GAIN_WORD)));
  return [exact, named, large.filter(isSquare), large, scalars].find((each) => each.length > 0) ?? [];
}

function diagonalOf(matrix: NumericVariable): Float64Array {
  const [axes] = likelyAxes(matrix.shape);
  const at = axes.indexOf('transmitter');
  const [users, stride] = [matrix.shape[at], sizeOf(matrix.shape.slice(at + 1))];
  const isDirect = (i: number): boolean => Math.floor(i / stride) % users === Math.floor(i / stride / users) % users;
  return Float64Array.from(matrix.read().data.filter((_, i) => isDirect(i)));
}

/** What is amiss if the direct gains stand in one array and the crosstalk in another, as in models of massive MIMO. */
function findSplitGains(variables: Variable[], chosen?: Variable): string | undefined {
  const arrays = variables.filter(isNumeric);
  const cross = arrays.find((each) => hasWord(each, CROSSTALK_WORD) && isSquare(each));
  if (!cross) return undefined;
  const users = cross.shape[likelyAxes(cross.shape)[0].indexOf('receiver')];
  const isDirect = (each: Variable): boolean =>
    (countOf(each) * users === countOf(cross) && (hasWord(each, DIRECT_WORD) || hasWord(each, GAIN_WORD))) ||
    (countOf(each) === countOf(cross) && hasWord(each, DIRECT_WORD));
  const direct = arrays.find((each) => each !== cross && parentOf(each) === parentOf(cross) && isDirect(each));
  if (!direct || (chosen && chosen !== cross && chosen !== direct)) return undefined;
  const [diagonal, given] = [diagonalOf(cross).sort(), Float64Array.from(direct.read().data).sort()];
  if (diagonal.length === given.length && diagonal.every((value, i) => value === given[i])) return undefined;
  return `${describe(direct)} seems to hold the direct gains, and ${describe(cross)} the crosstalk. ${joining(direct, cross)}`;
}

function joining(direct: Variable, cross: NumericVariable): string {
  if (countOf(direct) === countOf(cross))
    return 'Save them as one array named gain, with the direct gains on its diagonal.';
  const own = diagonalOf(cross).some(Boolean)
    ? `, which takes the diagonal of ${cross.name} for self-interference`
    : '';
  return `Join them with --variable ${cross.name} --direct-gain ${direct.name}${own}.`;
}

/** An array of no known name that has a value for each direct gain, above it, and not the same for all as a budget would be. */
function findLikelierDirect(variables: Variable[], gain: Variable): Variable | undefined {
  if (!isNumeric(gain) || !isSquare(gain) || hasWord(gain, GAIN_WORD)) return undefined;
  const count = countOf(gain) / gain.shape[likelyAxes(gain.shape)[0].indexOf('receiver')];
  return variables.filter(isNumeric).find((each) => {
    if (countOf(each) !== count || memberNamed(leafOf(each))) return false;
    const [given, diagonal] = [Float64Array.from(each.read().data).sort(), diagonalOf(gain).sort()];
    return given[0] !== given.at(-1) && given.every((value, i) => value > diagonal[i]);
  });
}

function whyUnusable(variable: Variable): string {
  if (isOverlong(variable)) return tooManyAxes(variable).message;
  return isNumeric(variable) ? 'Its axes would have to be named with --axes.' : 'It cannot be read as it is.';
}

function findGain(variables: Variable[], note: Note): Variable {
  if (['power', 'objective'].every((member) => variables.some((each) => each.name === member))) {
    if (!variables.some((each) => each.name === 'gain'))
      throw new InputError('This is a result. Give its problem first.');
  }
  const candidates = gainCandidates(variables);
  const [gain] = candidates;
  const isNamed = gain && memberNamed(leafOf(gain)) !== undefined;
  const split = findSplitGains(variables, isNamed ? gain : undefined);
  if (split) throw new InputError(split);
  if (!gain) {
    throw new InputError(
      `No array could be the gains. ${contentsOf(variables)} Save the gains as an array named gain.`,
    );
  }
  if (candidates.length > 1) {
    const parts = candidates.length === 2 ? findOtherPart(gain, candidates) : undefined;
    const choices = listOf([...new Set([...candidates, ...variables.filter(couldBeGains)])].map(describe));
    throw new InputError(parts ?? `The gains could be ${choices}. Add --variable with the name of the one that is.`);
  }
  if (isNamed || variables.length === 1) return gain;
  // An array of distances has the shape of gains, and must not stand in for gains that cannot be used.
  const isLikelier = (each: Variable): boolean => isOverlong(each) || (couldBeGains(each) && hasWord(each, GAIN_WORD));
  const likelier = hasWord(gain, GAIN_WORD) ? undefined : variables.find((each) => each !== gain && isLikelier(each));
  if (likelier) {
    throw new InputError(
      `The gains seem to be ${describe(likelier)} rather than ${describe(gain)}. ${whyUnusable(likelier)} ` +
        'Then name the array of gains with --variable.',
    );
  }
  note(`Assumed that ${describe(gain)} holds the gains. If another array does, add --variable with its name.`);
  const direct = findLikelierDirect(variables, gain);
  if (direct)
    note(
      `${describe(direct)} could be the direct gains. ${joining(direct, gain as NumericVariable).replace('Join', 'If so, join')}`,
    );
  return gain;
}

/** The array that `name` gives, or else the only one that is likely. Names the others that could have been meant. */
export function chooseGain(variables: Variable[], name: string | undefined, note: Note): Variable {
  if (name === undefined) {
    const gain = findGain(variables, note);
    const passed = variables.filter((each) => each !== gain && couldBeGains(each));
    if (passed.length > 0) note(`Passed over ${listOf(passed.map(describe))}, which could also be the gains.`);
    return gain;
  }
  const gain = findVariable(variables, name);
  if (!gain) throw new InputError(`--variable ${name} names no one array. ${contentsOf(variables)}`);
  const split = findSplitGains(variables, gain);
  if (split) note(split);
  return gain;
}

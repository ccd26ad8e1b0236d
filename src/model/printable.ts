/** Control characters, and those that break a line or reverse the direction of the text after them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line of plain text, so that a name from a file cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, ' ');
}

/** Text of several lines, with every other such character spelt as JSON spells it, so that JSON keeps its meaning. */
export function escapeUnprintable(text: string): string {
  const spell = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(UNPRINTABLE, (letter) => (letter === '\n' || letter === '\t' ? letter : spell(letter)));
}

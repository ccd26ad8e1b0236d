/** A message of the readers or the solver, without the sentences that advise a flag of the command. `cure` takes their place. */
export function withoutFlags(message: string, cure = ''): string {
  const sentences = message.split(/(?<=\.) (?=[A-Z])/);
  const kept = sentences.filter((sentence) => !/(^|\s)--[a-z]/.test(sentence));
  return kept.length < sentences.length ? [...kept, cure].join(' ').trim() : message;
}

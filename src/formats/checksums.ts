// When the checksums of a file's packed or stored parts are tested. A part that is read is always tested.

/** Parts up to this size are tested when their file is opened, since damage to a name or a shape could hide one. */
const SMALL_PART_BYTES = 2 ** 20;
/** This bounds the work of opening a file with thousands of them. */
const MOST_BYTES_AT_OPENING = 2 ** 26;

/** Returns a function that says whether to test the next part at once, given its size when unpacked. */
export function testsAtOpening(verifiesAll: boolean): (bytes: number) => boolean {
  let total = 0;
  return (bytes) => verifiesAll || (bytes <= SMALL_PART_BYTES && (total += bytes) <= MOST_BYTES_AT_OPENING);
}

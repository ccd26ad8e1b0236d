// The codes of "MAT-File Format" by MathWorks that reading and writing share.

export const HEADER_BYTES = 128;

/** The types of data element. */
export const TYPES = {
  int8: 1,
  uint8: 2,
  int16: 3,
  uint16: 4,
  int32: 5,
  uint32: 6,
  float32: 7,
  float64: 9,
  int64: 12,
  uint64: 13,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
  utf32: 18,
};

/** The classes of array. The ten from `double` on are numeric. */
export const CLASSES = { cell: 1, struct: 2, char: 4, sparse: 5, double: 6, opaque: 17 };

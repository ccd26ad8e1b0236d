// The parts of PKWARE's APPNOTE.TXT that reading and writing share.

export const SIGNATURES = {
  member: 0x04034b50,
  entry: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
};

/** The fixed part of each record, in bytes. */
export const RECORD_BYTES = { member: 30, entry: 46, end: 22, end64: 56, locator64: 20 };

/** In a 32-bit field, says that the value is in a ZIP64 record. */
export const SEE_ZIP64 = 0xffffffff;
export const ZIP64_FIELD = 1;

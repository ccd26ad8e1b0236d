import { join } from 'node:path';
import { ByteWriter, type ColumnSource, ParquetWriter, schemaFromColumnData } from 'hyparquet-writer';
import { openAtomicFile } from '../formats/node/atomic-file.js';
import { FILES } from './files.js';
import { COLUMNS, type ColumnType, lastColumns, type LineRow, sweepColumns } from './rows.js';
import type { Study } from './study.js';

const ROW_GROUP_ROWS = 2 ** 14;

/** These hardly ever repeat, so neither a dictionary nor compression pays for its time. */
const UNIQUE = new Set(['bits', 'rate_mbps', 'power_mw']);

/** A column of the row group that is being filled. */
interface Column {
  source: ColumnSource;
  valueOf(row: LineRow): unknown;
}

function column(name: string, type: ColumnType, valueOf: Column['valueOf']): Column {
  const data = type === 'DOUBLE' ? new Float64Array(ROW_GROUP_ROWS) : new Array(ROW_GROUP_ROWS).fill(0);
  // Rows are in the order of their scenarios, so no other column's range would let a reader skip a row group.
  const source: ColumnSource = { name, type, data, nullable: false, statistics: name === 'scenario' };
  return { source: UNIQUE.has(name) ? { ...source, encoding: 'PLAIN', codec: 'UNCOMPRESSED' } : source, valueOf };
}

function columnsOf(study: Study): Column[] {
  // Texts are few, and the rows share one copy of each, which leaves the garbage collector far less to move.
  const texts = new Map<string, string>();
  const shared = (text: string): string => texts.get(text) ?? texts.set(text, text).get(text)!;
  const ofField = ([name, field, type]: (typeof COLUMNS)[number]): Column =>
    column(name, type, type === 'STRING' ? (row) => shared(row[field] as string) : (row) => row[field]);
  const swept = sweepColumns(study).map((name, axis) =>
    column(name, 'STRING', (row) => study.points[row.point].labels[axis]),
  );
  return [...COLUMNS.map(ofField), ...swept, ...lastColumns(study).map(ofField)];
}

/** Writes the rows that `work` adds as lines.parquet, a row group at a time. */
export async function withParquet<T>(
  path: string,
  study: Study,
  work: (add: (rows: LineRow[]) => void) => Promise<T>,
): Promise<T> {
  const columns = columnsOf(study);
  const first = (count: number): ColumnSource[] =>
    columns.map(({ source }) => ({ ...source, data: source.data.slice(0, count) }));
  const writer = new ByteWriter();
  const parquet = new ParquetWriter({ writer, schema: schemaFromColumnData({ columnData: first(0) }) });
  const file = openAtomicFile(join(path, FILES.parquet));
  const drain = (): void => {
    file.write(writer.getBytes());
    writer.index = 0;
  };
  let filled = 0;
  const writeGroup = (): void => {
    parquet.write({ columnData: first(filled), rowGroupSize: ROW_GROUP_ROWS, pageSize: 0 });
    filled = 0;
    drain();
  };
  try {
    const outcome = await work((rows) => {
      for (const row of rows) {
        for (const { source, valueOf } of columns) (source.data as unknown[])[filled] = valueOf(row);
        if (++filled === ROW_GROUP_ROWS) writeGroup();
      }
    });
    writeGroup();
    parquet.finish();
    drain();
    file.commit();
    return outcome;
  } finally {
    file.abandon();
  }
}

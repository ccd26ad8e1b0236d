import { join } from 'node:path';
import { ByteWriter, ParquetWriter, schemaFromColumnData } from 'hyparquet-writer';
import { openAtomicFile } from '../formats/node/atomic-file.js';
import { FILES } from './files.js';
import { COLUMNS, type ColumnType, lastColumns, type LineRow, sweepColumns } from './rows.js';
import type { Study } from './study.js';

const ROW_GROUP_ROWS = 2 ** 14;

interface Column {
  name: string;
  type: ColumnType;
  data: unknown[];
}

function columnsOf(study: Study, rows: LineRow[]): (Column & { nullable: false })[] {
  const filled = (columns: typeof COLUMNS): Column[] =>
    columns.map(([name, field, type]) => ({ name, type, data: rows.map((row) => row[field]) }));
  const swept = sweepColumns(study).map((name, axis) => ({
    name,
    type: 'STRING' as const,
    data: rows.map((row) => study.points[row.point].labels[axis]),
  }));
  return [...filled(COLUMNS), ...swept, ...filled(lastColumns(study))].map((column) => ({
    ...column,
    nullable: false,
  }));
}

/** Writes the rows of lines.csv as lines.parquet, a row group at a time. */
export async function writeParquet(path: string, study: Study, scenarios: AsyncIterable<LineRow[]>): Promise<void> {
  const file = openAtomicFile(join(path, FILES.parquet));
  const writer = new ByteWriter();
  const drain = (): void => {
    file.write(writer.getBytes());
    writer.index = 0;
  };
  try {
    const parquet = new ParquetWriter({ writer, schema: schemaFromColumnData({ columnData: columnsOf(study, []) }) });
    const waiting: LineRow[] = [];
    const writeGroup = (): void => {
      parquet.write({ columnData: columnsOf(study, waiting.splice(0)), rowGroupSize: 2 * ROW_GROUP_ROWS });
      drain();
    };
    for await (const rows of scenarios) if (waiting.push(...rows) >= ROW_GROUP_ROWS) writeGroup();
    writeGroup();
    parquet.finish();
    drain();
    file.commit();
  } finally {
    file.abandon();
  }
}

// Which release of fipdb solved which of a study's scenarios.
import type { Range } from './study.js';

export interface VersionRange {
  fipdbVersion: string;
  range: Range;
}

interface Versions {
  fipdbVersion: string;
  earlierVersions?: VersionRange[];
}

/** Positive if `a` is the later release. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [a, b].map((text) => text.split('.').map((part) => parseInt(part)));
  return left[0] - right[0] || left[1] - right[1] || left[2] - right[2];
}

/** The releases that solved the first `done` scenarios of a folder, in order. */
export function versionRanges(manifest: Versions & { range: Range }, done: number): VersionRange[] {
  const ranges: VersionRange[] = [];
  let next = manifest.range.first;
  const extend = (fipdbVersion: string, end: number): void => {
    const count = Math.min(end, manifest.range.first + done) - next;
    if (count <= 0) return;
    ranges.push({ fipdbVersion, range: { first: next, count } });
    next += count;
  };
  for (const { fipdbVersion, range } of manifest.earlierVersions ?? []) {
    extend(manifest.fipdbVersion, range.first);
    extend(fipdbVersion, range.first + range.count);
  }
  extend(manifest.fipdbVersion, Infinity);
  return ranges;
}

/** The record of these ranges in the manifest of a release. */
export function credit(ranges: VersionRange[], fipdbVersion: string): Versions {
  const earlier = ranges.filter((each) => each.fipdbVersion !== fipdbVersion);
  return { fipdbVersion, earlierVersions: earlier.length > 0 ? earlier : undefined };
}

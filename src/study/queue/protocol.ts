// What the coordinator of a study and its workers leave for each other in Redis.
//
// The coordinator keeps the study under a key that expires soon after it stops, and adds a job for each range. A worker
// pushes its answer onto the run's list. Only the coordinator's folder is the record: it takes each range's first
// answer, and adds a job again for as long as that has not come. A worker that cannot serve a study adds its reason to
// the run's refusals, and puts the job back.
import * as z from 'zod';
import { BACKENDS } from '../../backends/registry.js';
import { sourceSchema } from '../manifest.js';

export const QUEUE_NAME = 'fipdb';
export const EXPIRY_SECONDS = 30;
/** How often a worker that is solving a range says so. */
export const HEARTBEAT_MS = 1000;

export const studyKey = (run: string): string => `fipdb:${run}:study`;
export const answersKey = (run: string): string => `fipdb:${run}:answers`;
export const heartbeatKey = (run: string): string => `fipdb:${run}:heartbeat`;
export const refusalsKey = (run: string): string => `fipdb:${run}:refusals`;

export const jobSchema = z.object({ run: z.string(), first: z.int().nonnegative(), count: z.int().positive() });

export const announcementSchema = z.object({
  fipdbVersion: z.string(),
  backend: z.enum(BACKENDS),
  source: sourceSchema,
});

export const answerSchema = z.union([
  z.object({ first: z.int(), csv: z.string(), spectra: z.array(z.string()), seconds: z.number().nonnegative() }),
  z.object({ first: z.int(), failure: z.object({ message: z.string(), isInput: z.boolean() }) }),
]);

export type QueueJob = z.output<typeof jobSchema>;
export type Announcement = z.output<typeof announcementSchema>;
/** Spectra are in base64. */
export type Answer = z.output<typeof answerSchema>;

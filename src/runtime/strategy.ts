// Chooses how a job runs, from what it needs and what the machine offers. Work is counted in gains touched.

export interface Needs {
  scenarios: number;
  /** Those of one scenario. */
  work: number;
  /** The gains that one pass over a scenario touches. */
  passGains: number;
  /** The float32 that a thread holds for a scenario. */
  floats: number;
  /** `kernels` are the C kernels, which a team can share and a replay can run. `serial` work takes one thread. */
  runsOn: 'device' | 'kernels' | 'script' | 'serial';
  /** The scenarios in a chunk of a replay, if the job can be recorded. */
  recordedScenarios?: number;
  /** Of `work`, reading, scaling and scoring. That stays on the CPU when a device does the rest. */
  hostWork: number;
  /** The estimated times of a job that may run on the CPU or on a device. */
  seconds?: { cpu: number; device: number };
  /** Whether the solver's last job had the same shape. */
  isRepeat?: boolean;
}

export interface Means {
  /** The most threads that may work. */
  cores: number;
  /** Those that have been started, and so cost nothing more. */
  started: number;
  /** Teams share memory, which a browser allows only to isolated pages. */
  hasTeams: boolean;
  hasNativeThreads: boolean;
}

export interface Strategy {
  /**
   * - `device`: the threads feed a GPU. If there are several, the one that owns it is not among them.
   * - `side-by-side`: each solves jobs of its own.
   * - `replay`: the same, from a recording.
   * - `native-replay`: the same, on the addon's threads.
   * - `team`: all work on one scenario at a time.
   */
  name: 'device' | 'side-by-side' | 'replay' | 'native-replay' | 'team';
  threads: number;
}

/** Starting a worker takes about as long as this much work. */
export const THREAD_START_WORK = 4e7;
/** The addon starts a thread at once, but its recording takes as long as this. */
const RECORDING_WORK = 5e6;

/**
 * A replay stops only between chunks, so a scenario may take a few hundredths of a second at most. It also holds the starts
 * of every branch of the search, which costs a longer one more than its JavaScript would.
 */
const MOST_RECORDED = { work: 2e8, floats: 2 ** 23 };

/** Threads share one scenario if it is at least this large and some would be idle otherwise. */
const LEAST_TEAM_GAINS = 1e5;
/** A scenario for each thread is quicker. But a team saves memory, once scenarios hold this many floats each and in all. */
const TEAM_FLOATS = { each: 2 ** 24, inAll: 2 ** 27 };

export function chooseStrategy(needs: Needs, { cores, started, hasTeams, hasNativeThreads }: Means): Strategy {
  const { scenarios, work, passGains, floats, runsOn, recordedScenarios = Infinity, isRepeat, seconds } = needs;
  if (runsOn === 'device' || (seconds && seconds.device < seconds.cpu))
    return { name: 'device', threads: scenarios * needs.hostWork > THREAD_START_WORK ? cores : 1 };
  if (runsOn === 'serial') return { name: 'side-by-side', threads: 1 };

  const threads = Math.min(cores, Math.max(started, Math.ceil((scenarios * work) / THREAD_START_WORK)));
  const wantsTeam =
    scenarios < threads
      ? passGains >= LEAST_TEAM_GAINS
      : floats >= Math.max(TEAM_FLOATS.each, TEAM_FLOATS.inAll / threads);
  if (runsOn === 'kernels' && hasTeams && threads > 1 && wantsTeam) return { name: 'team', threads };

  // The JavaScript of a small job takes as long as its kernels do. In a loop of them, one recording serves all.
  const isSmall = recordedScenarios === scenarios && scenarios * work <= RECORDING_WORK;
  if (runsOn === 'kernels' && isSmall && isRepeat) return { name: 'replay', threads: 1 };

  const isBrief = work <= MOST_RECORDED.work && floats <= MOST_RECORDED.floats;
  const isReplayed = runsOn === 'kernels' && isBrief && scenarios > recordedScenarios;
  if (!isReplayed || !hasNativeThreads)
    return { name: isReplayed ? 'replay' : 'side-by-side', threads: Math.min(threads, scenarios) };
  const useful = Math.min(scenarios / recordedScenarios, (scenarios * work) / RECORDING_WORK);
  return { name: 'native-replay', threads: Math.min(cores, Math.ceil(useful)) };
}

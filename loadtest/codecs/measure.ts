import { isDeepStrictEqual } from 'node:util';
import { median } from '../support/report.js';

export type Work = () => unknown;

const WARM_UP_MS = 60;
const TURN_MS = 25;

/** Results are kept in sight of the module, so that no work can be optimised away. */
export let lastResult: unknown;

function millisecondsEach(work: Work, calls: number): number {
  const start = performance.now();
  for (let call = 0; call < calls; call++) lastResult = work();
  return (performance.now() - start) / calls;
}

/** Warms the work up, and gives the number of calls that fill a turn. */
function calibrate(work: Work): number {
  let calls = 1;
  let each = millisecondsEach(work, calls);
  for (let spent = 0; spent < WARM_UP_MS; spent += each * calls) {
    calls = Math.max(1, Math.min(calls * 4, Math.round(TURN_MS / each)));
    each = millisecondsEach(work, calls);
  }
  return Math.max(1, Math.round(TURN_MS / each));
}

/** Milliseconds a call, for each work and each round. The works take turns, and who goes first rotates. */
export function interleave(works: readonly Work[], rounds: number): number[][] {
  const calls = works.map(calibrate);
  const times = works.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < works.length; turn++) {
      const index = (round + turn) % works.length;
      times[index].push(millisecondsEach(works[index], calls[index]));
    }
  }
  return times;
}

export interface Race {
  /** The fastest peer's time over ours, in each round. */
  readonly ratios: number[];
  readonly fastestPeer: string;
  readonly ourMilliseconds: number;
}

/** Times us against the peers, once `meaning` has shown that all give the same result. */
export function race(
  ours: Work,
  peers: Record<string, Work>,
  meaning: (result: never) => unknown,
  rounds: number,
  /** A peer that is known to err is then timed all the same, and marked, if our result means this. */
  truth?: unknown,
): Race {
  const names = Object.keys(peers);
  const expected = meaning(ours() as never);
  const agrees = (name: string): boolean => isDeepStrictEqual(meaning(peers[name]() as never), expected);
  const erring = names.filter((name) => !agrees(name));
  if (erring.length > 0 && !isDeepStrictEqual(expected, truth)) throw new Error(`${erring} gives another result`);
  const [ourTimes, ...peerTimes] = interleave([ours, ...Object.values(peers)], rounds);
  const medians = peerTimes.map(median);
  const fastest = medians.indexOf(Math.min(...medians));
  return {
    ratios: ourTimes.map((time, round) => peerTimes[fastest][round] / time),
    fastestPeer: names[fastest] + (erring.includes(names[fastest]) ? ', wrong result' : ''),
    ourMilliseconds: median(ourTimes),
  };
}

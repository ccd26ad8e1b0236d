// What a report says of the certificates of a solve or a study.
import { formatGap, nearness, type Verdict } from '../solve/bound/verdict.js';
import type { Headline } from './content.js';
import { countOf } from './numbers.js';

export function boundHeadlines({ graded, reached, worstGap, missed, impossible }: Verdict, asked: number): Headline[] {
  const isSingle = graded + missed === 1;
  const where = isSingle ? '' : ` in ${countOf(graded - reached, 'scenario')}`;
  const [figure] = nearness(worstGap, asked).replace('to reach', 'at least').split(' of ');
  const gap = {
    figure,
    label: `of the optimum, proved${isSingle ? '' : ` in ${countOf(graded, 'scenario')}`}`,
    detail: reached < graded ? `the asked gap of ${formatGap(asked, asked)} was not reached${where}` : undefined,
  };
  const targets = isSingle
    ? {
        figure: impossible ? 'Impossible' : 'Undecided',
        label: `the targets are ${impossible ? '' : 'not '}proved out of reach`,
      }
    : { figure: `${impossible} of ${missed}`, label: 'scenarios that miss targets are proved impossible' };
  return [...(graded > 0 ? [gap] : []), ...(missed > 0 ? [targets] : [])];
}
